package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
	"github.com/spf13/cobra"

	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func boardFlags(cmd *cobra.Command) *cobra.Command {
	atFlag(cmd)
	timeFlag(cmd, new(time.Time), "since", "the first time shown (default: now)")
	timeFlag(cmd, new(time.Time), "until", "the last time shown (default: the end of the last booking)")
	durationFlag(cmd, new(time.Duration), "step", 0, "the length of a column (default: a round one, for at most 60 columns)")
	aboveZero(cmd, "step")
	return cmd
}

func (a *app) bookingLoad() *cobra.Command {
	return boardFlags(&cobra.Command{
		Use:     "load",
		Short:   "Draw the load of every link over the time ahead, and list the heavy blocks",
		Example: `  flextwin booking load --step 1h`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "bookings/load", givenFlags(cmd), a.printLoads)
		},
	})
}

func (a *app) bookingMatrix() *cobra.Command {
	return boardFlags(&cobra.Command{
		Use:               "matrix (A B | ID)",
		Short:             "Draw who holds which slices of a link over the time ahead",
		Example:           `  flextwin booking matrix Boulder Houston --step 15m`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
		RunE: func(cmd *cobra.Command, args []string) error {
			return ask(cmd.Context(), a, "bookings/matrix", withLink(givenFlags(cmd), args), a.printMatrix)
		},
	})
}

// printBoard draws rows of one character a step, under a time axis.
func (a *app) printBoard(b *projections.Board, labels, rows []string) {
	const tickEvery = 12
	layout, step := "15:04", time.Duration(b.Step)
	if step < time.Minute {
		layout = "15:04:05"
	} else if b.Until.Sub(b.Since) > 24*time.Hour {
		layout = "Jan 2 15:04"
	}
	if step >= 24*time.Hour {
		layout = time.DateOnly
	}
	var axis strings.Builder
	for i := 0; i < b.Steps; i += tickEvery {
		fmt.Fprintf(&axis, "%-*s", tickEvery, b.Since.Add(time.Duration(i)*step).Format(layout))
	}
	width := 0
	for _, label := range labels {
		width = max(width, text.StringWidth(label))
	}
	a.say("From %s to %s, %s a column.\n", moment(b.Since), moment(b.Until), b.Step)
	a.say("%*s  %s", width, "", strings.TrimSpace(axis.String()))
	for i, row := range rows {
		a.say("%s │%s│", text.Pad(labels[i], width, ' '), row)
	}
}

func (a *app) printLoads(b *projections.LoadBoard) {
	bars := []rune(" ▁▂▃▄▅▆▇█")
	var labels, rows []string
	for _, l := range b.Links {
		row := make([]rune, len(l.Load))
		for i, load := range l.Load {
			row[i] = bars[min(int(load*8+0.999), 8)]
			if load > b.HeavyLoad {
				row[i] = '#'
			}
		}
		labels, rows = append(labels, l.Link), append(rows, string(row))
	}
	a.printBoard(&b.Board, labels, rows)
	a.say("\nA bar is the peak share of slices held; # is above %.10g%%. %s.", 100*b.HeavyLoad, words.Count(len(b.Heavy), "heavy block"))
	if len(b.Heavy) > 0 {
		t := a.table("link", "from", "until", "bookings")
		for _, h := range b.Heavy {
			t.AppendRow(table.Row{h.Link, moment(h.Since), moment(h.Until), words.Abridge(h.Bookings, ", ")})
		}
		t.Render()
	}
}

// printMatrix draws each owner as a letter, and neighbouring slices that look alike as one row.
func (a *app) printMatrix(m *projections.LinkMatrix) {
	const marks = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	markOf, legend := map[string]byte{"": '.'}, a.table("", "service", "status", "slot", "from", "until", "toward")
	for _, h := range m.Holds {
		if markOf[h.Service] == 0 {
			markOf[h.Service] = marks[(len(markOf)-1)%len(marks)]
		}
		legend.AppendRow(table.Row{string(markOf[h.Service]), h.Service, h.Status, words.SlotText(h.FirstSlice, h.Slices), momentOrBlank(h.Since), momentOrBlank(h.Until), h.Toward})
	}
	var labels, rows []string
	for first, end := 0, 1; first < len(m.Cells); first, end = end, end+1 {
		for end < len(m.Cells) && slices.Equal(m.Cells[end], m.Cells[first]) {
			end++
		}
		row := make([]byte, m.Steps)
		for i, owner := range m.Cells[first] {
			row[i] = markOf[owner]
		}
		labels, rows = append(labels, words.SlotText(first, end-first)), append(rows, string(row))
	}
	a.say("Link %s.", m.Link)
	a.printBoard(&m.Board, labels, rows)
	if len(m.Holds) > 0 {
		a.say("")
		legend.Render()
	}
}
