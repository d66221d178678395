package state

// SplitMethod is a heuristic that serves a demand in parts, after Pagès 2014, chapter 4.
type SplitMethod uint8

// The methods.
const (
	FewestParts SplitMethod = iota // section 4.3.1
	HSSRSA                         // section 4.3.2
	HSSRSMLA                       // section 4.4
)

var splitWords = []string{"fewest", "h-ssrsa", "h-ssrsmla"}

// String returns the method's word in the policy.
func (m SplitMethod) String() string { return splitWords[m] }
