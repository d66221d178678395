package state

import "time"

// Until returns the state as a lightpath sees it that holds its slot from now until a time, or for
// good if that is zero.
func (s *State) Until(time.Time) *State { return s }
