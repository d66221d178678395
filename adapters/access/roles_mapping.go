package access

func init() {
	grant(readers, "mapping.show")
	grant(operators, "mapping.set", "mapping.solve")
}
