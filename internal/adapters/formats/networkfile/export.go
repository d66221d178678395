package networkfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/versions"
)

// ExportFormat is a format in which a network can be written.
type ExportFormat struct {
	// Name is also the extension of its files.
	Name      string
	MediaType string
	Write     func(events.Network) ([]byte, error)
}

// FindExportFormat returns yaml or json, which read back equal, or graphml, geojson or csv.
func FindExportFormat(name string) (ExportFormat, error) {
	var names []string
	for _, f := range []ExportFormat{
		{"yaml", "application/yaml", writeYAML},
		{"json", "application/json", func(n events.Network) ([]byte, error) { return indented(versioned(n)) }},
		{"graphml", "application/graphml+xml", writeGraphML},
		{"geojson", "application/geo+json", writeGeoJSON},
		{"csv", "text/csv; charset=utf-8", writeLinkTable},
	} {
		names = append(names, f.Name)
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	return ExportFormat{}, events.Invalidf("%.80q is no format to export to; use one of %s", name, strings.Join(names, ", "))
}

// versioned is a network as its own file has it.
func versioned(n events.Network) any {
	return struct {
		Version int `json:"version"`
		events.Network
	}{versions.File, n}
}

func indented(value any) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return out.Bytes(), err
}

func writeYAML(n events.Network) ([]byte, error) {
	written, err := json.Marshal(versioned(n))
	if err != nil {
		return nil, err
	}
	return document.ToYAML(written)
}

func writeLinkTable(n events.Network) ([]byte, error) {
	var out bytes.Buffer
	w := formats.NewCSVWriter(&out)
	_ = w.Write([]string{"a", "b", "km", "id", "slices", "risk_groups", table.VersionColumn}) // Flush returns any error
	for _, l := range n.WithDefaults().Links {
		slices := ""
		if l.Slices > 0 {
			slices = strconv.Itoa(l.Slices)
		}
		_ = w.Write([]string{l.A, l.B, text.Plain(l.KM), l.ID, slices, table.JoinList(l.RiskGroups), strconv.Itoa(versions.File)})
	}
	err := w.Flush()
	return out.Bytes(), err
}

// writeGraphML names its attributes as the Topology Zoo does. Ids are numbered, as GraphML's may
// hold no spaces.
func writeGraphML(n events.Network) ([]byte, error) {
	n = n.WithDefaults()
	out := bytes.NewBufferString(xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + "\n")
	for _, key := range [][3]string{
		{"name", "graph", "string"},
		{"label", "node", "string"}, {"Latitude", "node", "double"}, {"Longitude", "node", "double"}, {"domain", "node", "string"},
		{"link", "edge", "string"}, {"km", "edge", "double"}, {"slices", "edge", "int"}, {"risk_groups", "edge", "string"},
	} {
		fmt.Fprintf(out, "  <key id=%q for=%q attr.name=%[1]q attr.type=%[3]q/>\n", key[0], key[1], key[2])
	}
	data := func(key, value string) string {
		if value == "" {
			return ""
		}
		var escaped strings.Builder
		_ = xml.EscapeText(&escaped, []byte(value)) // a Builder does not fail
		return fmt.Sprintf("<data key=%q>%s</data>", key, &escaped)
	}
	fmt.Fprintf(out, "  <graph edgedefault=\"undirected\">%s\n", data("name", n.Name))
	number := map[string]int{}
	for i, node := range n.Nodes {
		place := ""
		number[node.Name] = i
		if node.Lat != nil {
			place = data("Latitude", text.Plain(*node.Lat)) + data("Longitude", text.Plain(*node.Lon))
		}
		fmt.Fprintf(out, "    <node id=\"n%d\">%s%s%s</node>\n", i, data("label", node.Name), place, data("domain", node.Domain))
	}
	for i, l := range n.Links {
		fmt.Fprintf(out, "    <edge id=\"e%d\" source=\"n%d\" target=\"n%d\">%s%s%s%s</edge>\n", i, number[l.A], number[l.B], data("link", l.ID),
			data("km", text.Plain(l.KM)), data("slices", strconv.Itoa(cmp.Or(l.Slices, n.Grid.Slices))), data("risk_groups", table.JoinList(l.RiskGroups)))
	}
	out.WriteString("  </graph>\n</graphml>\n")
	return out.Bytes(), nil
}

// writeGeoJSON follows RFC 7946, in which a feature that has no place has a null geometry.
func writeGeoJSON(n events.Network) ([]byte, error) {
	type object = map[string]any
	n = n.WithDefaults()
	var features []object
	add := func(kind string, placed bool, coordinates any, properties object) {
		feature := object{"type": "Feature", "geometry": nil, "properties": properties}
		features = append(features, feature)
		if placed {
			feature["geometry"] = object{"type": kind, "coordinates": coordinates}
		}
	}
	at := map[string][]float64{}
	for _, node := range n.Nodes {
		if node.Lat != nil {
			at[node.Name] = []float64{*node.Lon, *node.Lat}
		}
		add("Point", node.Lat != nil, at[node.Name], object{"kind": "node", "name": node.Name, "domain": node.Domain})
	}
	for _, l := range n.Links {
		kind, line := lineBetween(at[l.A], at[l.B])
		add(kind, line != nil, line, object{
			"kind": "link", "id": l.ID, "a": l.A, "b": l.B, "km": l.KM, "slices": cmp.Or(l.Slices, n.Grid.Slices), "risk_groups": append([]string{}, l.RiskGroups...),
		})
	}
	return indented(object{"type": "FeatureCollection", "features": features})
}

// lineBetween cuts a line that crosses the antimeridian in two (RFC 7946, 3.1.9).
func lineBetween(a, b []float64) (kind string, coordinates any) {
	if a == nil || b == nil {
		return "", nil
	}
	if span := math.Abs(a[0] - b[0]); span <= 180 || span == 360 {
		return "LineString", [][]float64{a, b}
	}
	edge := math.Copysign(180, a[0])
	lat := a[1] + (b[1]-a[1])*(edge-a[0])/(b[0]+2*edge-a[0])
	return "MultiLineString", [][][]float64{{a, {edge, lat}}, {{-edge, lat}, b}}
}
