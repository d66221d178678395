package access

// Solving changes nothing, but takes a core for minutes, so a viewer may not.
func init() { grant([]Role{Planner, Operator, Admin}, "solve", "solve.stream") }
