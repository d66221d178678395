package access

func init() {
	grant(readers, "multicast.compare", "split.compare")
	grant(operators, "service.join", "service.leave")
	grant([]Role{Planner, Operator, Admin}, "solve.split")
}
