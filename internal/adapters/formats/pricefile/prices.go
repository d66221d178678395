// Package pricefile reads lists of prices.
package pricefile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/twin/solve"
)

// Read reads a price table: YAML or JSON, or a table with the columns item and price. It also
// returns warnings. The name is for messages.
func Read(name string, data []byte, encoding string) (*solve.Prices, []string, error) {
	var warnings text.Warnings
	prices := &solve.Prices{}
	in, err := input.New(data, encoding, &warnings)
	if err == nil {
		isTable := func(content string) bool { return input.HasColumns(content, priceColumns) }
		if content := in.SheetWhere(isTable, &warnings); !in.Root().IsMapping() && isTable(content) {
			err = readPriceTable(content, prices, &warnings)
		} else {
			err = readPriceDocument(in, prices)
		}
	}
	if err != nil {
		return nil, nil, input.Problem(name, err)
	}
	return prices, warnings.In(name), nil
}

func readPriceDocument(in *input.File, prices *solve.Prices) error {
	root, err := in.Document()
	if err != nil {
		return err
	}
	if !root.IsMapping() {
		return text.Faultf(0, "this is no price table; give a table with the columns item and price, or keys such as fibre_km and transponders")
	}
	if err := root.Decode(prices); err != nil {
		return err
	}
	for i, written := range root.Get("transponders").Items() {
		if written.Get("price") == nil {
			return text.Faultf(written.Line(), "the %s has no price", prices.Transponders[i])
		}
	}
	if err := prices.Validate(); err != nil {
		return text.Faultf(root.Locate(events.AsProblem(err).Field), "%v", err)
	}
	return nil
}

const (
	priceItem = iota
	pricePrice
	priceName
	priceGbps
	priceMode
	priceCurrency
)

var priceColumns = []table.Column{
	priceItem:     {Name: "item", Required: true, Also: []string{"equipment", "component"}},
	pricePrice:    {Name: "price", Required: true, Units: table.Money, Also: []string{"cost", "unitprice", "unitcost"}},
	priceName:     {Name: "name", Also: []string{"model"}},
	priceGbps:     {Name: "gbps", Units: table.Gbps, Also: []string{"rate", "bitrate", "capacity"}},
	priceMode:     {Name: "mode", Also: []string{"modulation"}},
	priceCurrency: {Name: "currency"},
}

func readPriceTable(content string, prices *solve.Prices, warnings *text.Warnings) error {
	rows, err := table.Open(content, priceColumns, warnings)
	if err != nil {
		return err
	}
	fields := map[string]*float64{
		"link": &prices.Link, "fibre_km": &prices.FibreKM, "amplifier": &prices.Amplifier, "roadm": &prices.ROADM, "roadm_degree": &prices.ROADMDegree,
	}
	spelling, lines := strings.NewReplacer(" ", "_", "-", "_", "fiber", "fibre"), map[string]int{}
	for rows.Next() {
		item := spelling.Replace(strings.ToLower(rows.Text(priceItem)))
		price, beside, priced := rows.Amount(pricePrice)
		currency := cmp.Or(rows.Text(priceCurrency), beside)
		gbps, _ := rows.Number(priceGbps)
		switch {
		case rows.Err() != nil:
			return rows.Err()
		case item != "transponder" && fields[item] == nil:
			return text.Faultf(rows.Line, "%.80q is no item; use %s or transponder", rows.Text(priceItem), strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		case !priced:
			return text.Faultf(rows.Line, "%s has no price", item)
		case !table.SameCurrency(beside, currency):
			return text.Faultf(rows.Line, "the price is in %s, and the currency is %.80q; correct one", beside, currency)
		case !table.SameCurrency(currency, prices.Currency):
			return text.Faultf(rows.Line, "the currency is %.80q here, and %q above; give all prices in one", currency, prices.Currency)
		case item == "transponder":
			prices.Transponders = append(prices.Transponders, solve.Transponder{Name: rows.Text(priceName), Gbps: gbps, Mode: rows.Text(priceMode), Price: price})
		case lines[item] > 0:
			return text.Faultf(rows.Line, "%s has a price on line %d already", item, lines[item])
		default:
			*fields[item] = price
		}
		lines[item], prices.Currency = rows.Line, cmp.Or(prices.Currency, currency)
		if err := prices.Validate(); err != nil {
			return text.Faultf(rows.Line, "%v", err)
		}
	}
	if rows.Err() == nil && len(lines) == 0 {
		return text.Faultf(0, "the table has no prices")
	}
	return rows.Err()
}
