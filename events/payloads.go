package events

// Payloads returns an empty payload of each type of event, in the order of EventTypes.
func Payloads() []Payload {
	var all []Payload
	for _, name := range EventTypes() {
		all = append(all, eventTypes[name]())
	}
	return all
}
