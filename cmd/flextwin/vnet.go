package main

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func (a *app) vnetCommand() *cobra.Command {
	return group("vnet", "Add, remove and list virtual networks", a.vnetAdd(), a.vnetRemove(), a.vnetList())
}

func (a *app) readVNets(files []string, encoding string) (all []vnetfile.VirtualNetwork, err error) {
	for _, name := range files {
		data, err := readFile(name)
		if err != nil {
			return nil, err
		}
		networks, warnings, err := vnetfile.Read(name, data, encoding)
		if err != nil {
			return nil, err
		}
		a.warn(warnings)
		all = append(all, networks...)
	}
	return all, nil
}

func (a *app) vnetAdd() *cobra.Command {
	var encoding string
	cmd := &cobra.Command{
		Use:               "add FILE…",
		Short:             "Light a virtual network, whole or not at all; several are embedded as a batch",
		Long:              "Several, in one file or in many, are a batch, of which as many as fit are lit. It exits with 3 if any is refused.",
		Example:           `  flextwin vnet add v1.yaml`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			networks, err := a.readVNets(args, encoding)
			if err != nil {
				return err
			}
			if len(networks) > 1 {
				return a.vnetBatch(cmd.Context(), networks)
			}
			err = do(cmd.Context(), a, &events.AddService{Request: networks[0].Request()}, a.printService)
			if err != nil && strings.HasPrefix(err.Error(), "links[") {
				return networks[0].Blame(err)
			}
			return err
		},
	}
	encodingFlag(cmd, &encoding)
	return cmd
}

func (a *app) vnetBatch(ctx context.Context, networks []vnetfile.VirtualNetwork) error {
	batch := &events.AddVirtualBatch{}
	for _, v := range networks {
		batch.Networks = append(batch.Networks, v.VirtualRequest)
	}
	var r events.VirtualBatchResult
	if err := a.client.Do(ctx, batch, &r); err != nil {
		p := events.AsProblem(err)
		for i := range networks {
			if detail, found := strings.CutPrefix(p.Detail, fmt.Sprintf("networks[%d]: ", i)); found {
				p.Detail, p.Field = detail, ""
				return networks[i].Blame(p)
			}
		}
		return err
	}
	// The reply is a refusal too if it holds one, so that scripts can go by the status and the exit code alike.
	reply := struct {
		*events.VirtualBatchResult
		Reason events.Reason `json:"reason,omitempty"`
		Detail string        `json:"detail,omitempty"`
	}{VirtualBatchResult: &r}
	for i := range r.Networks {
		if v := &r.Networks[i]; v.Status != events.StatusOK {
			v.Detail = networks[i].Blame(events.Refusedf(v.Reason, "%s", v.Detail)).Error()
			r.Status, reply.Reason, reply.Detail = v.Status, v.Reason, fmt.Sprintf("%d of the %d virtual networks do not fit", r.Refused, len(r.Networks))
		}
	}
	if err := a.showOutcome(reply, func() { a.printBatch(&r) }); err != nil || r.Refused == 0 {
		return err
	}
	a.json = false // its one document is out
	return events.Refusedf(reply.Reason, "%s", reply.Detail)
}

func (a *app) printBatch(r *events.VirtualBatchResult) {
	for _, v := range r.Networks {
		if v.Status == events.StatusOK {
			a.printService(&events.ServiceResult{ID: v.ID, Shape: events.Mesh, Lightpaths: v.Lightpaths})
		} else {
			a.say("%s is refused (%s): %s.", v.ID, v.Reason, v.Detail)
		}
	}
}

func (a *app) vnetRemove() *cobra.Command {
	cmd := a.serviceRemove()
	cmd.Short, cmd.Example = "End a virtual network and free all its lightpaths", `  flextwin vnet remove v1`
	cmd.ValidArgsFunction = a.completing(virtualNetworks)
	cmd.PreRunE = func(cmd *cobra.Command, args []string) error {
		err := a.client.Call(cmd.Context(), http.MethodGet, "vnets/"+url.PathEscape(args[0]), nil, nil, new(projections.VNet))
		if err != nil && events.AsProblem(err).Reason == events.ReasonNotFound {
			return nil // it may have been refused, and then its removal is recorded
		}
		return err
	}
	return cmd
}

func (a *app) vnetList() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the virtual networks, link by link", Example: `  flextwin vnet list`, Args: cobra.NoArgs}
	at := atFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return ask(cmd.Context(), a, "vnets", atQuery(*at), a.printVNets)
	}
	return cmd
}

func (a *app) printVNets(all *projections.VNets) {
	if len(all.Networks) == 0 {
		a.say("There are no virtual networks.")
		return
	}
	t := a.table("id", "kind", "status", "route", "slot", "light")
	for _, v := range all.Networks {
		row := table.Row{v.ID, v.Kind, v.Status}
		if len(v.Lightpaths) == 0 {
			t.AppendRow(row)
		}
		for _, lp := range v.Lightpaths {
			t.AppendRow(append(row, words.RouteText(lp.Route), words.SlotText(lp.FirstSlice, lp.Slices), lp.Status))
			row = table.Row{"", "", ""}
		}
	}
	t.Render()
}
