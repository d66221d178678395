package access

func init() {
	grant(readers, "multicast.compare", "split.compare")
	grant(operators, "service.join", "service.leave")
}
