package access

func init() { grant(readers, "functions") }
