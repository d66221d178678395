package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
)

// networkFile is the flags that say how to read a network, and that amend it. A command adds those that it has use for.
type networkFile struct {
	cmd     *cobra.Command
	options networkfile.Options
	grid    events.Grid
	demands string
}

func networkFlags(cmd *cobra.Command) *networkFile {
	f := &networkFile{cmd: cmd}
	cmd.Flags().Float64Var(&f.options.RouteFactor, "route-factor", 0, "fibre km for each great-circle km, where a link has no length")
	cmd.Flags().Float64Var(&f.options.DefaultKM, "default-km", 0, "the length of a link that has neither length nor coordinates")
	aboveZero(cmd, "route-factor", "default-km")
	encodingFlag(cmd, &f.options.Encoding)
	return f
}

func (f *networkFile) withGrid() *networkFile {
	flags := f.cmd.Flags()
	flags.IntVar(&f.grid.Slices, "slices", 0, "slices on each fibre (default: the file's, or 384)")
	flags.Float64Var(&f.grid.SliceGHz, "slice-ghz", 0, "the width of a slice (default: the file's, or 12.5)")
	flags.IntVar(&f.grid.GuardSlices, "guard-slices", 0, "slices added to each slot (default: the file's, or 0)")
	aboveZero(f.cmd, "slices", "slice-ghz")
	return f
}

func (f *networkFile) withDemands() *networkFile {
	f.cmd.Flags().StringVar(&f.demands, "demands-file", "", "take the demands or the traffic matrix in this `file`")
	demandScaleFlag(f.cmd, &f.options.DemandScale)
	return f
}

func demandScaleFlag(cmd *cobra.Command, scale *float64) {
	cmd.Flags().Float64Var(scale, "demand-scale", 1, "multiply the file's demands by this, to get Gb/s")
	aboveZero(cmd, "demand-scale")
}

// read reads a file or a built-in network.
func (f *networkFile) read(name string) (*networkfile.File, error) {
	file, err := networkfile.Load(name, f.options)
	if err != nil || f.demands == "" {
		return file, err
	}
	data, err := readFile(f.demands)
	if err != nil {
		return nil, err
	}
	return file, file.ReadDemands(f.demands, data, f.options)
}

// load is read for a network that is to be used: it gets the flags' grid, and must be valid.
func (f *networkFile) load(name string) (*networkfile.File, error) {
	file, err := f.read(name)
	if err != nil {
		return nil, err
	}
	grid := &file.Network.Grid
	grid.Slices, grid.SliceGHz = cmp.Or(f.grid.Slices, grid.Slices), cmp.Or(f.grid.SliceGHz, grid.SliceGHz)
	if f.cmd.Flags().Changed("guard-slices") {
		grid.GuardSlices = f.grid.GuardSlices
	}
	if err := file.Network.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}

// onlyForFiles refuses the flags that make no sense for a branch's network.
func (f *networkFile) onlyForFiles(names ...string) error {
	for _, name := range append(names, "route-factor", "default-km") {
		if f.cmd.Flags().Changed(name) {
			return events.Invalidf("--%s is for a file; a branch has its network already", name)
		}
	}
	return nil
}
