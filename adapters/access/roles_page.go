package access

func init() { grant(readers, "events", "marks", "series", "policy.keys") }
