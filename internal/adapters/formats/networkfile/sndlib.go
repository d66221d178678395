package networkfile

import (
	"cmp"
	"regexp"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/xmltree"
)

// The two formats of SNDlib (Orlowski et al. 2010). Its links have no lengths.

var (
	sndlibStart = regexp.MustCompile(`(?m)^\s*(\?SNDlib native format|NODES\s*\(\s*$)`)
	// sndlibEntry is an id, what stands in the first parentheses, and the rest.
	sndlibEntry = regexp.MustCompile(`^([^\s()]+)\s*(?:\(([^()]*)\)(.*))?$`)
	sndlibGbps  = map[string]float64{"": 1, "gbitpersec": 1, "mbitpersec": 1e-3, "kbitpersec": 1e-6, "bitpersec": 1e-9, "tbitpersec": 1e3}
)

func isSNDlibNative(in *input.File) bool {
	return !in.StartsWith("<") && sndlibStart.MatchString(in.Top())
}

func readSNDlibNative(in *input.File, d *draft) error {
	var section, unit string
	number, opened, depth := 0, 0, 0
	d.unsureCoordinates = true
	for line := range strings.Lines(in.Text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		if line = strings.TrimSpace(line); line == "" || line[0] == '?' {
			continue
		}
		before := depth
		depth += strings.Count(line, "(") - strings.Count(line, ")")
		switch {
		case depth < 0 || before == 0 && !strings.Contains(line, "("):
			return text.Faultf(number, "the line stands outside any section; check the parentheses here and above")
		case before == 0:
			section, opened = text.Fold(line), number
		case line == ")":
		case section == "meta":
			if key, value, _ := strings.Cut(line, "="); text.Fold(key) == "unit" {
				unit = value
			}
		case section == "nodes" || section == "links" || section == "demands":
			if err := addSNDlibEntry(d, section, line, number); err != nil {
				return err
			}
		}
	}
	if depth > 0 {
		return text.Faultf(opened, "this section is never closed; the file may be cut short")
	}
	finishSNDlib(d, unit)
	return nil
}

func addSNDlibEntry(d *draft, section, line string, number int) error {
	m := sndlibEntry.FindStringSubmatch(line)
	if m == nil {
		m = make([]string, 4)
	}
	id, pair, rest := m[1], strings.Fields(m[2]), strings.Fields(m[3])
	switch {
	case section == "nodes" && id != "" && len(pair) == 0:
		return d.addNode(id, events.Node{}, number)
	case len(pair) != 2:
		return text.Faultf(number, "the entry is not an id and two values in parentheses; write it as L1 ( A B ), on one line")
	case section == "nodes":
		lon, isLon := text.Number(pair[0])
		lat, isLat := text.Number(pair[1])
		if !isLon || !isLat {
			return text.Faultf(number, "the coordinates are %.80q; write two numbers, the longitude first", m[2])
		}
		return d.addNode(id, events.Node{Lat: &lat, Lon: &lon}, number)
	}
	a, b, err := d.ends(pair[0], pair[1], number)
	if err != nil || section == "links" {
		d.addLink(draftLink{Link: events.Link{A: a, B: b}, line: number}, nil)
		return err
	}
	value, isNumber := text.Number(append(rest, "", "")[1])
	if !isNumber {
		return text.Faultf(number, "the demand has no value; write it as D1 ( A B ) 1 40.0 UNLIMITED")
	}
	d.addTraffic(a, b, &value, number)
	return nil
}

func isSNDlibXML(in *input.File) bool {
	root := in.XMLRoot("network")
	return root != nil && root.Child("networkStructure") != nil
}

func readSNDlibXML(in *input.File, d *draft) error {
	root := in.XMLRoot("network")
	value := func(e *xmltree.Element, name string) string {
		if found := e.Find(name); len(found) > 0 {
			return found[0].Text()
		}
		return ""
	}
	for _, nodes := range root.Find("nodes") {
		d.unsureCoordinates = nodes.Attribute("coordinatesType") != "geographical"
		d.drawn = nodes.Attribute("coordinatesType") == "pixel"
	}
	for _, e := range root.Find("node") {
		lon, badLon := e.Number("x", value(e, "x"))
		lat, badLat := e.Number("y", value(e, "y"))
		if err := cmp.Or(badLon, badLat, d.addNode(e.Attribute("id"), events.Node{Lat: lat, Lon: lon}, e.Line)); err != nil {
			return err
		}
	}
	for _, e := range root.Find("link", "demand") {
		a, b, unknown := d.ends(value(e, "source"), value(e, "target"), e.Line)
		traffic, bad := e.Number("demandValue", value(e, "demandValue"))
		if err := cmp.Or(unknown, bad); err != nil {
			return err
		}
		if e.Name == "link" {
			d.addLink(draftLink{Link: events.Link{A: a, B: b}, line: e.Line}, nil)
		} else {
			d.addTraffic(a, b, traffic, e.Line)
		}
	}
	finishSNDlib(d, value(root, "unit"))
	return nil
}

func finishSNDlib(d *draft, unit string) {
	gbps, known := sndlibGbps[text.Fold(unit)]
	if len(d.demands) > 0 && (!known || unit == "") {
		d.warnings.Addf("the demands' unit is %.40s; took it as Gb/s (--demand-scale)", cmp.Or(text.OneLine(unit), "not stated"))
	}
	for i := range d.demands {
		d.demands[i].Gbps = text.Significant(d.demands[i].Gbps * cmp.Or(gbps, 1))
	}
	d.mayLackLinks = len(d.demands) > 0
	d.pairIfMostlyBothWays()
	d.settleDirections()
}
