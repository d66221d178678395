package events

// A subject's file adds its own commands, events and history actions from an init function, and
// gives its events the optional methods below that apply to them.

func addCommands(makers ...func() Command) {
	for _, m := range makers {
		commandTypes[m().CommandType()] = m
	}
}

func addEvents(makers ...func() Payload) {
	for _, m := range makers {
		eventTypes[m().EventType()] = m
	}
}

// Concerning is an event that belongs in the audit and the story of some services.
type Concerning interface {
	Concerns() []string
}

// Refusing is an event that may record the refusal of a command.
type Refusing interface {
	// Refusal returns nil if the event records none.
	Refusal() *Problem
}

// Answering is an event whose command has a reply of its own.
type Answering interface {
	Answer(Ack) any
}

// Asked is an event that records an input which is no row of a history. A what-if gives the same
// command to its other world.
type Asked interface {
	Command() Command
}

// rowEvent is an event that answers a row of a history. It leaves Action empty if it does not.
type rowEvent interface {
	fillRow(*Row)
}

// workEvent is an event that asks something of the devices, other than by Relit.
type workEvent interface {
	isWork()
}
