package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

func oneOf(choices ...string) offer { return func(*tab) []string { return slices.Clone(choices) } }

func nothing(*tab) []string { return nil }

// listOf completes the last of a list that is joined by commas.
func listOf(o offer) offer {
	return func(t *tab) []string {
		before := t.typed[:strings.LastIndex(t.typed, ",")+1]
		return each(o(t), func(word string) string { return before + word })
	}
}

// each returns a word for each item that has one.
func each[T any](items []T, word func(T) string) (all []string) {
	for _, item := range items {
		if w := word(item); w != "" {
			all = append(all, w)
		}
	}
	return all
}

// files leaves it to the shell.
func files(t *tab) []string {
	t.directive = cobra.ShellCompDirectiveDefault
	return nil
}

// networks offers files too, since a shell does so only where it is offered nothing else.
func networks(t *tab) []string {
	names := networkfile.BuiltinNames()
	if !slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, t.typed) }) {
		return files(t)
	}
	found, _ := filepath.Glob(t.typed + "*") // a name's start is a sound pattern
	return append(found, names...)
}

// nodesOrNetworks is for a command that works on the branch unless it is given a network.
func nodesOrNetworks(t *tab) []string { return append(nodes(t), networks(t)...) }

// placesOfPath offers the nodes of the network that the first argument names, or else the branch's.
func placesOfPath(t *tab) []string {
	if file, err := networkfile.Load(t.args[0], networkfile.Options{}); err == nil {
		return each(file.Network.Nodes, func(n events.Node) string { return n.Name })
	}
	return nodes(t)
}

func planners(*tab) []string   { return slices.Clone(kernel.Planners()) }
func eventTypes(*tab) []string { return events.EventTypes() }

// policyPairs offers the keys, and after one its choices, or else its default.
func policyPairs(t *tab) []string {
	key, _, chosen := strings.Cut(t.typed, "=")
	if !chosen {
		t.directive |= cobra.ShellCompDirectiveNoSpace
		return each(state.PolicyKeys(), func(k state.PolicyKey) string { return k.Key + "=\t" + k.Meaning + ": " + k.Allowed })
	}
	before := t.typed[:strings.LastIndexAny(t.typed, "=,")+1]
	for _, k := range state.PolicyKeys() {
		if k.Key == key {
			return each(append(k.Choices, k.Default), func(word string) string { return before + word })
		}
	}
	return nil
}

func branches(t *tab) (names []string) {
	for _, b := range fetch[branchList](t, "/v1/branches").Branches {
		names = append(names, b.Name)
	}
	return names
}

func nodes(t *tab) []string {
	return each(fetch[events.Network](t, "topology").Nodes, func(n events.Node) string { return n.Name })
}

// neighbours offers the other ends of the links of the node that was named last.
func neighbours(t *tab) []string {
	return each(fetch[events.Network](t, "topology").Links, func(l events.Link) string {
		return map[string]string{l.A: l.B, l.B: l.A}[t.args[len(t.args)-1]]
	})
}

func links(t *tab) []string {
	return each(fetch[events.Network](t, "topology").Links, func(l events.Link) string { return l.ID })
}

func domains(t *tab) []string {
	return each(fetch[events.Network](t, "topology").Nodes, func(n events.Node) string { return n.Domain })
}

func services(t *tab) []string { return servicesThat(t, func(twin.ServiceView) bool { return true }) }

func bookings(t *tab) []string {
	return servicesThat(t, func(s twin.ServiceView) bool { return s.Status == events.Scheduled })
}

func virtualNetworks(t *tab) []string {
	return servicesThat(t, func(s twin.ServiceView) bool { return s.Virtual != nil })
}

func servicesThat(t *tab, fit func(twin.ServiceView) bool) (ids []string) {
	for _, s := range fetch[struct{ Services []twin.ServiceView }](t, "state").Services {
		if fit(s) {
			ids = append(ids, s.ID)
		}
	}
	return ids
}

func plans(t *tab) (ids []string) {
	for _, p := range fetch[projections.Plans](t, "plans").List {
		ids = append(ids, fmt.Sprintf("%d\t%s, %s", p.ID, p.Planner, p.Status))
	}
	return ids
}

func tokens(t *tab) (names []string) {
	for _, token := range fetch[httpapi.TokenList](t, tokensRoute).Tokens {
		names = append(names, token.Name)
	}
	return names
}

func jobIDs(t *tab) []string {
	return each(fetch[engine.Activity](t, jobsRoute).Jobs, func(job jobs.Status) string { return job.ID })
}
