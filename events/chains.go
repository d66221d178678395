package events

// The reasons for which only a function chain is refused.
const (
	// ReasonFunctions says that no node has enough units of a function free.
	ReasonFunctions Reason = "functions"
	// ReasonDistortion says that the paths found on the aggregated topology failed on the real one.
	ReasonDistortion Reason = "distortion"
)
