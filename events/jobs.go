package events

// CancelJob stops long work, such as a what-if or a backup, on whichever server has it. The job leaves
// nothing behind, and those who wait for it are refused with [ReasonCancelled]. It may be sent to any
// branch, and leaves no event.
type CancelJob struct {
	ID string `json:"id"`
}

// CommandType returns "job.cancel".
func (*CancelJob) CommandType() string { return "job.cancel" }

// Validate implements [Command].
func (c *CancelJob) Validate() error { return CheckName("id", c.ID) }
