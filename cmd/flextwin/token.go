package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/httpapi"
)

const tokensRoute = "/v1/tokens"

func (a *app) tokenCommand() *cobra.Command {
	return group("token", "Say who may do what", a.tokenCreate(), a.tokenList(), a.tokenRevoke())
}

func (a *app) tokenCreate() *cobra.Command {
	var role, domain string
	var expires events.Duration
	cmd := &cobra.Command{
		Use:   "create NAME --role ROLE",
		Short: "Make a token, and print its secret this once",
		Long: "The audit names its holder NAME.\n" +
			"The first token must be an admin's. From then on the server lets nobody in without one.",
		Example: `  export FLEXTWIN_TOKEN=$(flextwin token create ada --role admin)
  flextwin token create fill-gaps --role planner --expires 30d > fill-gaps.token
  flextwin token create south-noc --role operator --domain south > south.token`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("domain") && domain == "" {
				return events.Invalidf("--domain is empty; leave it out for a token of the whole network")
			}
			if domain != "" {
				a.warnOfUnknownDomain(cmd.Context(), domain)
			}
			order := access.Order{Name: args[0], Role: access.Role(role), Domain: domain, ExpiresIn: expires}
			issued, err := post[access.Issued](cmd.Context(), a, tokensRoute, nil, order)
			if err != nil {
				return err
			}
			return a.show(issued, func() {
				fmt.Fprintf(a.stderr, "Token %s lets %s in as %s. Keep its secret, which cannot be shown again:\n", issued.ID, issued.Name, issued.Role)
				a.say("%s", issued.Secret)
			})
		},
	}
	choiceFlag(cmd, &role, "role", "what its holder may do", "viewer", "planner", "device", "operator", "admin")
	cmd.Flags().StringVar(&domain, "domain", "", "bind it to a `domain`, so that it shows no other's interior")
	durationFlag(cmd, &expires, "expires", 0, "how long it lasts (default: until it is revoked)")
	aboveZero(cmd, "expires")
	_ = cmd.MarkFlagRequired("role") // it is there
	return cmd
}

func (a *app) tokenList() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the tokens, without their secrets",
		Example: `  flextwin token list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, tokensRoute, nil, func(list *httpapi.TokenList) {
				if len(list.Tokens) == 0 {
					a.say("There are no tokens, so anyone on the server's machine may do anything.")
					return
				}
				t := a.table("id", "name", "role", "domain", "status", "created", "by", "expires")
				for _, token := range list.Tokens {
					t.AppendRow(table.Row{token.ID, token.Name, token.Role, token.Domain, token.Status(time.Now()), moment(token.CreatedAt), token.CreatedBy, momentOrBlank(token.ExpiresAt)})
				}
				t.Render()
			})
		},
	}
}

func (a *app) tokenRevoke() *cobra.Command {
	return &cobra.Command{
		Use:               "revoke ID|NAME",
		Short:             "End a token, or all of one name, also on open connections",
		Example:           `  flextwin token revoke fill-gaps`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(tokens),
		RunE: func(cmd *cobra.Command, args []string) error {
			var list httpapi.TokenList
			if err := a.client.Call(cmd.Context(), http.MethodDelete, tokensRoute+"/"+url.PathEscape(args[0]), nil, nil, &list); err != nil {
				return err
			}
			return a.show(list, func() {
				for _, token := range list.Tokens {
					a.say("Token %s of %s is revoked.", token.ID, token.Name)
				}
			})
		},
	}
}

// warnOfUnknownDomain only warns, as the token may be for a network that is yet to come.
func (a *app) warnOfUnknownDomain(ctx context.Context, name string) {
	if a.client.On(events.Main).Call(ctx, http.MethodGet, "state", url.Values{"domain": {name}}, nil, new(json.RawMessage)) != nil {
		a.warn([]string{fmt.Sprintf("main has no domain %q; see `flextwin domain list`", name)})
	}
}
