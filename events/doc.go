// Package events is flextwin's vocabulary: the commands that clients send, the events that the
// log keeps, the replies, and how each is written as JSON.
//
// Everything here goes by name. Events record outcomes and carry all that a reader needs, so
// neither a replay nor a subscriber has to run a planner or keep a state to understand one.
package events
