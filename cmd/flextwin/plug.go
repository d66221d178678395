package main

import (
	"strings"

	"github.com/spf13/cobra"
)

// plugged has the commands that subjects add from their own files.
var plugged []plugIn

type plugIn struct {
	under string
	build func(*app) *cobra.Command
}

// plug adds a command from an init function. It goes under a section of the help, such as
// "operate", or under another command, such as "flextwin service".
func plug(under string, build func(*app) *cobra.Command) {
	plugged = append(plugged, plugIn{under, build})
}

// plugIn adds those of the sections first, since others may go under them.
func (a *app) plugIn(root *cobra.Command) {
	for _, p := range plugged {
		if root.ContainsGroup(p.under) {
			c := p.build(a)
			c.GroupID = p.under
			root.AddCommand(c)
		}
	}
	for _, p := range plugged {
		if !root.ContainsGroup(p.under) {
			parent, rest, _ := root.Find(strings.Fields(p.under)[1:])
			if len(rest) > 0 || parent == root {
				panic("there is no command " + p.under)
			}
			parent.AddCommand(p.build(a))
		}
	}
}
