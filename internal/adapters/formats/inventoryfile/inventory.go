// Package inventoryfile reads tables of the lightpaths that are in service, and of spectrum that is off limits.
package inventoryfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
)

const (
	// The anchor and the step of centre frequencies in ITU-T G.694.1, and its step of widths.
	anchorTHz    = 193.1
	stepGHz      = 6.25
	widthStepGHz = 12.5

	defaultWidthGHz = 50
	lightKMPerS     = 299_792.458
)

// Options settles what an inventory leaves open.
type Options struct {
	// WidthGHz is that of a channel which states none; zero means 50, with a warning.
	WidthGHz float64
	Encoding string
}

// File is the channels that a network carries.
type File struct {
	Channels []events.Channel
	Warnings []string
}

const (
	channelRoute = iota
	channelFrom
	channelTo
	channelID
	channelCentre
	channelWavelength
	channelNumber
	channelN
	channelM
	channelWidth
	channelFirstSlice
	channelSlices
	channelGbps
	channelDirection
	channelAttributes
)

var (
	terahertz = table.Units{"thz": 1, "ghz": 1e-3, "mhz": 1e-6, "hz": 1e-12}
	gigahertz = table.Units{"thz": 1e3, "ghz": 1, "mhz": 1e-3, "hz": 1e-9}

	inventoryColumns = columns.WithAttributes([]table.Column{
		channelRoute: {Name: "route", Required: true, Also: strings.Fields("path nodes hops via opticalpath opticalroute")},
		channelFrom:  columns.Demands[columns.DemandFrom].Optional(),
		channelTo:    columns.Demands[columns.DemandTo].Optional(),
		channelID:    {Name: "id", Also: strings.Fields("serviceid circuitid channelid service circuit name servicename channelname label")},
		channelCentre: {Name: "centre_thz", Units: terahertz, Also: strings.Fields(
			"centre center centrefrequency centerfrequency centralfrequency centrefreq centerfreq frequency freq thz")},
		channelWavelength: {Name: "wavelength", Units: table.Units{"nm": 1}, Also: strings.Fields("lambda nm")},
		channelNumber:     {Name: "channel", Also: strings.Fields("ituchannel itu ituch ituchannelnumber channelnumber channelno ch")},
		channelN:          {Name: "n"},
		channelM:          {Name: "m"},
		channelWidth:      {Name: "width_ghz", Units: gigahertz, Also: strings.Fields("width slotwidth channelwidth spectralwidth spacing bandwidthghz bwghz ghz")},
		channelFirstSlice: columns.History[columns.RowFirstSlice],
		channelSlices:     columns.History[columns.RowSlices],
		channelGbps:       {Name: "gbps", Units: table.Gbps, Also: strings.Fields("gbs gbits rate linerate bitrate datarate capacity bandwidthgbps")},
		channelDirection:  columns.History[columns.RowDirection],
	})

	// ituChannel is a channel of the fixed grids: C34 is 193.4 THz and H34 lies 50 GHz above it.
	// L and Q are their like in the L band, from 180 THz.
	ituChannel = regexp.MustCompile(`(?i)^(?:itu)?[ -]*(?:ch(?:annel)?\.?)?[ -]*([chlq]?)[ -]?(\d{1,2}(?:[.,]\d+)?)$`)
	// plainTHz is the same frequency whether its mark is a decimal one in THz or a thousands one in GHz.
	plainTHz = regexp.MustCompile(`(?i)^([12]\d\d)[.,](\d{3})\s*([tg]hz)?$`)
)

// Read reads a table of lit channels. Whether they fit the network is for the twin to
// say; here it only tells how a route is cut into nodes. The name is for messages.
func Read(name string, data []byte, network events.Network, o Options) (*File, error) {
	r := &inventoryReader{nodes: finder.NewNodes(network, nil), widthGHz: o.WidthGHz}
	channels, err := r.read(data, o.Encoding)
	if err != nil {
		return nil, input.Problem(name, err)
	}
	return &File{channels, r.warnings}, nil
}

type inventoryReader struct {
	rows              *table.Reader
	nodes             finder.Nodes
	widthGHz          float64
	warnings          text.Warnings
	unsized, numbered []string
}

func (r *inventoryReader) read(data []byte, encoding string) (channels []events.Channel, err error) {
	if r.rows, err = input.OpenTable(data, encoding, inventoryColumns, &r.warnings); err != nil {
		return nil, err
	}
	for rows := r.rows; rows.Next(); {
		c := events.Channel{Line: rows.Line, ID: rows.Text(channelID), Route: r.route(), Direction: columns.Keyword(rows.Text(channelDirection), columns.DirectionWords)}
		c.SetAttributes(columns.ReadAttributes(rows, channelAttributes))
		c.Gbps, _ = rows.Number(channelGbps)
		r.readSlot(&c)
		channels = append(channels, c)
	}
	if err := r.rows.Err(); err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		return nil, text.Faultf(0, "the inventory has a header and no rows")
	}
	r.warnings.Warn("a bare channel number on", "row", r.numbered, "took channel N as 190 + N/10 THz; give frequencies if your equipment numbers them otherwise")
	r.warnings.Warn("no width on", "row", r.unsized, fmt.Sprintf("took %d GHz (--width-ghz)", defaultWidthGHz))
	return channels, nil
}

// route allows for a table that has the ends in columns of their own, and the rest between.
func (r *inventoryReader) route() (route []string) {
	if cell := r.rows.Text(channelRoute); strings.Contains(cell, `"`) {
		for _, name := range r.rows.List(channelRoute) {
			route = append(route, r.nodes.Find(name))
		}
	} else if r.nodes.Knows(cell) {
		route = []string{r.nodes.Find(cell)}
	} else if cell != "" {
		route = r.nodes.Split(cell)
	}
	from, to := r.nodes.Find(r.rows.Text(channelFrom)), r.nodes.Find(r.rows.Text(channelTo))
	if from != "" && (len(route) == 0 || route[0] != from) {
		route = append([]string{from}, route...)
	}
	if to != "" && (len(route) == 0 || route[len(route)-1] != to) {
		route = append(route, to)
	}
	return route
}

func (r *inventoryReader) readSlot(c *events.Channel) {
	rows := r.rows
	first, hasFirst := rows.Whole(channelFirstSlice)
	if width, hasSlices := rows.Whole(channelSlices); hasFirst && hasSlices {
		c.FirstSlice, c.Slices = int(first), int(width)
		return
	} else if hasSlices {
		c.WidthGHz = float64(width) * widthStepGHz
	}
	if m, given := rows.Whole(channelM); given {
		c.WidthGHz = float64(m) * widthStepGHz
	}
	if width, given := rows.Number(channelWidth); given {
		c.WidthGHz = width
		if width <= 0 {
			rows.Failf("the width is %v; it must be above zero", width)
		}
	}
	if c.WidthGHz == 0 && r.widthGHz == 0 {
		r.unsized = append(r.unsized, strconv.Itoa(rows.Line))
	}
	c.CentreTHz, c.WidthGHz = onITUGrid(r.centre()), cmp.Or(c.WidthGHz, r.widthGHz, defaultWidthGHz)
}

func (r *inventoryReader) centre() float64 {
	rows := r.rows
	if thz, given := readTHz(rows, channelCentre); given {
		return thz
	}
	if n, given := rows.Whole(channelN); given && rows.Text(channelM) != "" {
		return anchorTHz + float64(n)*stepGHz/1e3
	}
	if nm, _ := rows.Number(channelWavelength); nm > 0 {
		return lightKMPerS / nm
	}
	cell := rows.Text(channelNumber)
	m := ituChannel.FindStringSubmatch(cell)
	switch {
	case cell == "":
		rows.Failf("the row does not say where the channel lies; give centre_thz, a wavelength, an ITU channel, n and m, or first_slice and slices")
		return 0
	case m == nil:
		rows.Failf("channel %.80q is no ITU channel; write it as C34, H34 or 34.5, or give centre_thz", cell)
		return 0
	}
	number, _ := strconv.ParseFloat(strings.Replace(m[2], ",", ".", 1), 64) // the pattern allows only numbers
	thz := map[string]float64{"": 190, "c": 190, "h": 190.05, "l": 180, "q": 180.05}[strings.ToLower(m[1])] + number/10
	if m[1] == "" {
		r.numbered = append(r.numbered, fmt.Sprintf("%d: %s is %.6g THz", rows.Line, cell, thz))
	}
	return thz
}

// readTHz reads a frequency of light, whose size tells its unit where nothing else does.
func readTHz(rows *table.Reader, column int) (thz float64, given bool) {
	if m := plainTHz.FindStringSubmatch(rows.Text(column)); m != nil {
		return text.Number(m[1] + "." + m[2])
	}
	thz, given = rows.Number(column)
	for range 4 {
		if thz >= 100_000 {
			thz /= 1000
		}
	}
	return text.Significant(thz), given
}

// onITUGrid undoes the rounding of a centre that was written to 0.001 THz or 0.01 nm.
func onITUGrid(thz float64) float64 {
	const toleranceGHz = 0.7
	steps := (thz - anchorTHz) * 1e3 / stepGHz
	if math.Abs(steps-math.Round(steps))*stepGHz <= toleranceGHz {
		thz = anchorTHz + math.Round(steps)*stepGHz/1e3
	}
	return text.Significant(thz)
}
