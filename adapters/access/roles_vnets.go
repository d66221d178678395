package access

func init() {
	grant(readers, "vnet.list", "vnet.show")
	grant(operators, "vnet.add", "vnet.batch", "vnet.remove")
}
