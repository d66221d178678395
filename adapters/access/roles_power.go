package access

func init() { grant(readers, "power", "power.energy", "power.advise") }
