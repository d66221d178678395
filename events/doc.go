// Package events is flextwin's vocabulary: the commands that clients send, the events that the
// log keeps, the replies, and how each is written as JSON.
//
// A [Command] such as [AddService] travels in a [Message]. Its reply starts with an [Ack], as
// [ServiceResult] does, or is a [Problem]. What it brings about is published as [Record] values, and
// [Record.Event] decodes one into an [Event], whose Data is a [Payload] such as [ServiceAdded].
//
// Everything here goes by name. Events record outcomes and carry all that a reader needs, so
// neither a replay nor a subscriber has to run a planner or keep a state to understand one.
//
// Later releases add types and fields. So write struct literals with their field names, and let a
// switch over payloads pass those that it does not know.
package events
