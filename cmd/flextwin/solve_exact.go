package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/formats/pricefile"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
)

func (a *app) solveRMSA() *cobra.Command {
	return a.exactCommand(solve.RMSA, "Serve as many demands as can be; with no file, compare the branch's services with the best allocation",
		"served or gbps, then any of those, slices and highest (default: served; on a branch served,slices,highest)",
		`  flextwin solve rmsa examples/solve/ring.yaml
  flextwin solve rmsa europe.n2p --slices 40 --k 5 --goals gbps --time-limit 10m
  flextwin solve rmsa --into tidy`)
}

func (a *app) solveDesign() *cobra.Command {
	return a.exactCommand(solve.Design, "Choose the links to build for a set of demands, and price the equipment",
		"any of links, cost, trees and slices (default: links)",
		`  flextwin solve design examples/solve/regional.yaml
  flextwin solve design examples/solve/regional.yaml --prices examples/solve/prices.csv --goals cost`)
}

func (a *app) solveMulticast() *cobra.Command {
	return a.exactCommand(solve.Multicast, "Choose the links to build and the light-trees for multicast demands",
		"any of links, cost, trees and slices (default: links,trees)",
		`  flextwin solve multicast examples/solve/broadcast.yaml --into broadcast`)
}

const answerUsage = "make the answer a new branch, forked from --branch"

// exactRun is one of the three problems as the command line states it.
type exactRun struct {
	*solving
	problem  string
	file     *networkFile
	request  solve.Request
	goals    []string
	at       *events.Point
	relax    bool
	prices   string
	warnings []string
}

func (a *app) exactCommand(problem, short, goals, example string) *cobra.Command {
	cmd := &cobra.Command{Use: problem + " [FILE|NAME]", Short: short, Example: example, Args: cobra.MaximumNArgs(1)}
	cmd.ValidArgsFunction = a.completing(networks)
	cmd.Long = "A file needs no server, unless the answer is to go --into a branch. With no file, the server plans\nthe services of --branch, and any demands of --demands-file beside them."
	r, flags := &exactRun{solving: a.solveFlags(cmd), problem: problem, file: networkFlags(cmd).withGrid().withDemands(), at: atFlag(cmd)}, cmd.Flags()
	flags.StringSliceVar(&r.goals, "goals", nil, "the `goals`, the weightiest first: "+goals)
	flags.BoolVar(&r.relax, "relax", false, "solve only the far smaller model without slot positions, for a bound and a good answer")
	intoFlag(cmd, &r.request.Into, answerUsage)
	if problem == solve.RMSA {
		flags.IntVar(&r.request.K, "k", 0, "candidate routes for each demand (default: the policy's, 3)")
		aboveZero(cmd, "k")
	} else {
		flags.StringVar(&r.prices, "prices", "", "the price table's `file` (default: round figures, in no currency)")
	}
	cmd.MarkFlagsMutuallyExclusive("relax", "heuristic")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := r.read(cmd.Context(), args); err != nil {
			return err
		}
		run := r.onServer
		if len(args) == 1 && r.request.Into == "" {
			run = r.here
		}
		report, err := run(cmd.Context())
		if err != nil {
			a.warn(r.warnings)
			return err
		}
		report.Warnings = append(append([]string{}, r.warnings...), report.Warnings...)
		a.warn(report.Warnings)
		return a.show(report, func() { a.printSolution(report) })
	}
	return cmd
}

// read fills the request in from the flags and the files.
func (r *exactRun) read(ctx context.Context, args []string) error {
	q, given := &r.request, r.cmd.Flags().Changed
	q.TimeLimit, q.MaxSize = events.Duration(r.timeLimit), r.maxSize
	q.Heuristic, q.Relax = r.heuristic, r.relax
	for _, g := range r.goals {
		q.Goals = append(q.Goals, exact.Goal(strings.TrimSpace(g)))
	}
	if given("prices") {
		data, err := readFile(r.prices)
		if err != nil {
			return err
		}
		if q.Prices, r.warnings, err = pricefile.Read(r.prices, data, r.file.options.Encoding); err != nil {
			return err
		}
	}
	var file *networkfile.File
	var err error
	if len(args) == 0 {
		file, err = r.demandsForBranch(ctx)
	} else if given("at") && q.Into == "" {
		err = events.Invalidf("--at is for a branch, and %s is a file or a built-in network", args[0])
	} else if file, err = r.file.load(args[0]); err == nil {
		q.Network = &file.Network
	}
	if err != nil {
		return err
	}
	q.Demands, r.warnings = file.Demands, append(r.warnings, file.Warnings...)
	return q.Validate(r.problem)
}

// demandsForBranch reads --demands-file, if there is one, with the names of the branch's nodes.
func (r *exactRun) demandsForBranch(ctx context.Context) (*networkfile.File, error) {
	if err := r.file.onlyForFiles("slices", "slice-ghz", "guard-slices"); err != nil {
		return nil, err
	}
	if r.file.demands == "" {
		return &networkfile.File{}, nil
	}
	data, err := readFile(r.file.demands)
	if err != nil {
		return nil, err
	}
	var exported json.RawMessage
	if err := r.client.Call(ctx, http.MethodGet, "topology", url.Values{"format": {"json"}, "at": {string(*r.at)}}, nil, &exported); err != nil {
		return nil, err
	}
	own, err := networkfile.Read("the branch's network", exported, networkfile.Options{})
	if err != nil {
		return nil, err
	}
	file, options := &networkfile.File{Network: own.Network}, r.file.options
	options.LeaveIDs = true
	return file, file.ReadDemands(r.file.demands, data, options)
}

func (r *exactRun) here(ctx context.Context) (*solve.Report, error) {
	tools, err := r.tools()
	if err != nil {
		return nil, err
	}
	return solve.Run(ctx, r.problem, state.New().Reader, &r.request, tools)
}

func (r *exactRun) onServer(ctx context.Context) (report *solve.Report, err error) {
	err = r.client.Call(ctx, http.MethodPost, "solve/"+r.problem+"/stream", atQuery(*r.at), r.request, func(reply io.Reader) (err error) {
		report, err = r.readSearch(reply)
		return err
	})
	return report, err
}

func (r *exactRun) readSearch(reply io.Reader) (*solve.Report, error) {
	for lines := json.NewDecoder(reply); ; {
		var line httpapi.SolveLine
		switch err := lines.Decode(&line); {
		case err != nil:
			return nil, fmt.Errorf("the search on %s broke off: %w", r.client.Server, err)
		case line.Problem != nil:
			return nil, line.Problem
		case line.Result != nil:
			return line.Result, nil
		case line.Progress != nil:
			p := milp.Progress{Elapsed: time.Duration(line.Progress.Seconds * float64(time.Second)), Objective: math.Inf(1), Bound: line.Progress.Bound}
			if line.Progress.Objective != nil {
				p.Objective = *line.Progress.Objective
			}
			r.report(string(line.Progress.Goal), p)
		}
	}
}
