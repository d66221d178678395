package emulator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/naming"
	"flextwin/internal/words"
)

// strayLightpath is the label of a cross-connect that was added behind the twin's back.
const strayLightpath = "stray"

// pendingFault is a fault that will hit later commands.
type pendingFault struct {
	hardware.Fault
	left int
}

// pendingFaultOf uses up the first pending fault that a command meets, and returns the node where it does.
func (e *emulator) pendingFaultOf(c *hardware.Command) (fault hardware.Fault, node string) {
	for i, m := range e.pendingFaults {
		for _, op := range slices.Concat(c.Stages...) {
			if node = op.Node(); node != "" && (m.Node == "" || m.Node == node) {
				if m.left--; m.left == 0 {
					e.pendingFaults = slices.Delete(e.pendingFaults, i, i+1)
				}
				return m.Fault, node
			}
		}
	}
	return fault, ""
}

func (e *emulator) inject(f *hardware.Fault) (*hardware.Injected, error) {
	var n *node
	var l *link
	err := f.Validate()
	if err == nil && f.Node != "" {
		if n, err = e.findNode(f.Node); err == nil {
			f.Node = n.Name
		}
	}
	if err == nil && f.LinkRef != (events.LinkRef{}) {
		l, err = e.findLink(f.LinkRef)
	}
	if err != nil {
		return nil, err
	}
	var detail string
	switch f.Kind {
	case hardware.CutFibre, hardware.SpliceFibre:
		detail, err = l.setCut(f.Kind == hardware.CutFibre)
	case hardware.DegradePart, hardware.MendPart:
		detail, err = e.degradeByFault(f)
	case hardware.FailNode, hardware.RepairNode:
		detail, err = e.setBroken(n, f.Kind == hardware.FailNode)
	case hardware.FailTransponder:
		detail, err = e.failTransponder(n, f.Service)
	case hardware.RepairTransponder:
		detail, err = e.repairTransponder(n)
	case hardware.RestartEmpty:
		detail = e.restart(n)
	case hardware.DropEntry:
		detail, err = e.dropEntries(n, f.Service)
	case hardware.AddEntry:
		detail, err = e.addStray(n, l, f)
	default:
		detail = e.lieInWait(f)
	}
	if err != nil {
		return nil, err
	}
	e.alarm()
	return &hardware.Injected{Detail: detail}, nil
}

func conflictf(format string, args ...any) error {
	return events.Refusedf(events.ReasonConflict, format, args...)
}

func (l *link) setCut(cut bool) (string, error) {
	state := map[bool]string{true: "cut", false: "whole"}[cut]
	if l.cut == cut {
		return "", conflictf("the fibres of link %s are %s already", l.ID, state)
	}
	l.cut = cut
	return fmt.Sprintf("the fibres of link %s are %s", l.ID, state), nil
}

func (e *emulator) setBroken(n *node, broken bool) (string, error) {
	switch {
	case broken && n.broken:
		return "", conflictf("node %s has failed already", n.Name)
	case broken:
		n.broken = true
		n.empty()
		return fmt.Sprintf("node %s has failed", n.Name), nil
	case !n.broken:
		return "", conflictf("node %s has not failed", n.Name)
	}
	n.broken = false
	return e.restart(n), nil
}

// restart empties a node, or all of them, and keeps it away for as long as it boots.
func (e *emulator) restart(only *node) string {
	nodes, detail := slices.Collect(maps.Values(e.nodes)), "all nodes restart empty"
	if only != nil {
		nodes, detail = []*node{only}, fmt.Sprintf("node %s restarts empty", only.Name)
	}
	for _, n := range nodes {
		n.empty()
		n.booting++
	}
	booted := func() {
		for _, n := range nodes {
			n.booting--
		}
		e.losses++
	}
	boot := e.onTheWall(e.Profile.Boot)
	if boot == 0 {
		booted()
		return detail
	}
	time.AfterFunc(boot, func() {
		e.mu.Lock()
		defer e.mu.Unlock()
		booted()
		e.alarm()
	})
	return fmt.Sprintf("%s, which takes %s", detail, boot)
}

// failTransponder fails a service's transponder; with no service a spare one, or else any.
func (e *emulator) failTransponder(n *node, service string) (string, error) {
	detail := "a spare transponder at " + n.Name + " has failed"
	if service != "" || !n.hasSpareTransponder() {
		inUse := slices.Sorted(maps.Keys(n.carriers))
		i := slices.IndexFunc(inUse, func(lightpath string) bool { return service == "" || naming.ServiceOf(lightpath) == service })
		if i < 0 && service == "" {
			return "", conflictf("node %s has no transponder that works", n.Name)
		} else if i < 0 {
			return "", events.NotFoundf("no transponder at %s carries service %q", n.Name, service)
		}
		delete(n.carriers, inUse[i])
		detail = fmt.Sprintf("the transponder of %s at %s has failed", inUse[i], n.Name)
		e.losses++
	}
	n.failed, n.failedAt = n.failed+1, time.Now()
	return detail, nil
}

func (e *emulator) repairTransponder(n *node) (string, error) {
	if n.failed == 0 {
		return "", conflictf("no transponder at %s has failed", n.Name)
	}
	n.failed--
	e.losses++
	return "a transponder at " + n.Name + " works again", nil
}

func (e *emulator) dropEntries(n *node, service string) (string, error) {
	dropped := 0
	for _, entry := range e.table(n, nil).Entries {
		if entry.Kind == hardware.CrossConnect && naming.ServiceOf(entry.Lightpath) == service {
			e.clear(n, entry)
			dropped++
		}
	}
	if dropped == 0 {
		return "", events.NotFoundf("node %s has no cross-connect of service %q", n.Name, service)
	}
	return fmt.Sprintf("node %s has lost %s of %s", n.Name, words.Count(dropped, hardware.CrossConnect), service), nil
}

func (e *emulator) addStray(n *node, l *link, f *hardware.Fault) (string, error) {
	if n.isDown() {
		return "", conflictf("node %s does not answer", n.Name)
	}
	entry := hardware.Entry{
		Kind: hardware.CrossConnect, Node: n.Name, Lightpath: strayLightpath, Out: l.ID, FirstSlice: f.FirstSlice, Slices: cmp.Or(f.Slices, 1),
	}
	switch failed := e.set(n, entry); {
	case failed == nil:
		return fmt.Sprintf("node %s has a %s", n.Name, entry), nil
	case failed.Reason == hardware.Collision:
		return "", conflictf("node %s: %s", n.Name, failed.Detail)
	default:
		return "", events.Invalidf("node %s: %s", n.Name, failed.Detail)
	}
}

func (e *emulator) lieInWait(f *hardware.Fault) string {
	before := len(e.pendingFaults)
	e.pendingFaults = slices.DeleteFunc(e.pendingFaults, func(m *pendingFault) bool { return m.Kind == f.Kind && m.Node == f.Node })
	count := *cmp.Or(f.Count, new(1))
	if f.Kind != hardware.DelayCommands {
		f.Delay = 0
	}
	if count == 0 {
		e.losses += before - len(e.pendingFaults) // the node is back, and what it missed can be set again
		return fmt.Sprintf("%s will %s no more commands", cmp.Or(f.Node, "the devices"), f.Kind)
	}
	e.pendingFaults = append(e.pendingFaults, &pendingFault{*f, count})
	return fmt.Sprintf("%s will %s %s", cmp.Or(f.Node, "the devices"), f.Kind, words.Count(count, "command"))
}
