package main

import (
	"context"
	"net/url"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/words"
)

// uploadCommand completes a command that sends one file, with its flags as the query.
func (a *app) uploadCommand(cmd *cobra.Command, send func(ctx context.Context, query url.Values, data []byte) error) *cobra.Command {
	cmd.Args, cmd.ValidArgsFunction = cobra.ExactArgs(1), a.completing(files)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		data, err := readUpload(args[0])
		if err != nil {
			return err
		}
		query := givenFlags(cmd)
		query.Set("name", args[0])
		return send(cmd.Context(), query, data)
	}
	encodingFlag(cmd, new(string))
	trialFlags(cmd)
	return cmd
}

func (a *app) topologyDemands() *cobra.Command {
	cmd := &cobra.Command{
		Use: "demands FILE", Short: "Ask for the demands of a table or a traffic matrix",
		Example: `  flextwin topology demands matrix.xlsx --demand-scale 10`,
	}
	demandScaleFlag(cmd, new(float64))
	return a.uploadCommand(cmd, func(ctx context.Context, query url.Values, data []byte) error {
		return a.postEdit(ctx, "demands", query, data)
	})
}

func (a *app) topologyInventory() *cobra.Command {
	cmd := &cobra.Command{
		Use: "inventory FILE", Short: "Add the channels that are already lit, all or none",
		Example: `  flextwin topology inventory channels.xlsx --dry-run`,
	}
	cmd.Flags().Float64("width-ghz", 0, "the width of a channel that states none (default: 50)")
	aboveZero(cmd, "width-ghz")
	return a.uploadCommand(cmd, func(ctx context.Context, query url.Values, data []byte) error {
		r, err := post[events.InventoryResult](ctx, a, "inventory", query, data)
		if err != nil {
			return err
		}
		a.warn(r.Warnings)
		return a.show(r, func() {
			if r.DryRun {
				a.say("Would add %s.", words.Count(r.Channels, "channel"))
				a.printPreview(r.Preview)
			} else {
				a.say("Added %s.", words.Count(r.Channels, "channel"))
			}
		})
	})
}

func (a *app) topologyEquipment() *cobra.Command {
	var encoding string
	cmd := &cobra.Command{
		Use:               "equipment FILE",
		Short:             "Give the branch's network its amplifiers, fibres and design rules",
		Example:           `  flextwin topology equipment eqpt_config.json`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			equipment, warnings, err := networkfile.LoadEquipment(args[0], encoding)
			if err != nil {
				return err
			}
			a.warn(warnings)
			return do(cmd.Context(), a, &events.SetEquipment{Equipment: *equipment}, func(r *events.Ack) {
				a.say("The network has %s and %s of its own (event %d).",
					words.Count(len(equipment.Amplifiers), "amplifier type"), words.Count(len(equipment.Fibres), "fibre type"), r.Seq)
			})
		},
	}
	encodingFlag(cmd, &encoding)
	return cmd
}
