package networkfile

import (
	"bytes"
	"slices"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/networkfile/gnpy"
	"flextwin/internal/events/limits"
)

// maxLinkRecords is how many links a file may list: a fibre each way for every link of the largest
// network, and a loop at every node. Which of them make one link shows only once all are read.
const maxLinkRecords = 2*limits.Links + limits.Nodes

// tally is what a file has listed so far.
type tally struct {
	nodes, links int
	// loops counts the links that have one node at both ends, and firstEnd is the end that waits for its other.
	loops    int
	firstEnd []byte
	// fibres is set where two of the links may be one.
	fibres bool
}

func tooMany(what string, line int) error {
	return text.Faultf(line, "the file has too many %s: the limits of a network are %d nodes and %d links", what, limits.Nodes, limits.Links)
}

// check refuses what nothing in the rest of the file can make good.
func (t *tally) check(line int) error {
	switch {
	case t.nodes > limits.Nodes:
		return tooMany("nodes", line)
	case t.links > maxLinkRecords:
		return tooMany("links", line)
	}
	return nil
}

// checkWhole is check for the end of the file.
func (t *tally) checkWhole() error {
	if links := t.links - t.loops; links > 2*limits.Links || links > limits.Links && !t.fibres {
		return tooMany("links", 0)
	}
	return nil
}

// note takes in a key with its value, as graphs have them in any syntax.
func (t *tally) note(key, value []byte) {
	var lower [len("edgedefault")]byte
	if len(key) > len(lower) {
		return
	}
	for i, c := range key {
		lower[i] = c | ' '
	}
	value = bytes.TrimSpace(value)
	switch string(lower[:len(key)]) {
	case "a", "b", "source", "target", "from", "to":
		if len(t.firstEnd) == 0 {
			t.firstEnd = append(t.firstEnd, value...)
			return
		}
		if bytes.Equal(t.firstEnd, value) {
			t.loops++
		}
		t.firstEnd = t.firstEnd[:0]
	case "directed", "edgedefault":
		t.fibres = t.fibres || !slices.Contains([]string{"0", "false", "undirected"}, string(value))
	case "src": // Flex Net Sim
		t.fibres = true
	}
}

// addLink counts a link, whose keys are yet to be noted.
func (t *tally) addLink() { t.links, t.firstEnd = t.links+1, t.firstEnd[:0] }

// gnpyTally counts ROADMs, and the connections that leave them for other than a transceiver.
type gnpyTally struct {
	tally
	uid []byte
	// types has the type of each ROADM and transceiver, by its uid.
	types map[string]string
}

func (g *gnpyTally) note(key, value []byte) {
	const kept = 256 // of each uid, so that types stays small
	value = value[:min(len(value), kept)]
	switch {
	case string(key) == "uid":
		g.uid = append(g.uid[:0], value...)
	case string(key) == "type" && string(value) == gnpy.Roadm:
		g.nodes, g.types[string(g.uid)] = g.nodes+1, gnpy.Roadm
	case string(key) == "type" && string(value) == gnpy.Transceiver && len(g.types) < maxLinkRecords:
		g.types[string(g.uid)] = gnpy.Transceiver
	case string(key) == "from_node" && g.types[string(value)] == gnpy.Roadm:
		g.links++
	case string(key) == "to_node" && g.types[string(value)] == gnpy.Transceiver:
		g.links--
	}
}
