package events

import (
	"cmp"
	"math"
)

// Roadm is a node's ROADM, or a type of them. What it leaves out is taken from its type.
type Roadm struct {
	Type string `json:"type,omitempty"`
	// OutDBm is the power to which it levels each channel of the design load.
	OutDBm *float64 `json:"out_dbm,omitempty"`
	// AddDropOSNRDB is the noise of adding and of dropping together, in 0.1 nm.
	AddDropOSNRDB float64 `json:"add_drop_osnr_db,omitempty"`
	// Boosters and Preamps limit the amplifier types that auto-design puts next to it.
	Boosters []string `json:"boosters,omitempty"`
	Preamps  []string `json:"preamps,omitempty"`
	// None marks a terminal, whose transceivers face the line with no ROADM between.
	None bool `json:"none,omitempty"`
}

// LineSystem is what light passes on one direction of a link. Auto-design adds what it lacks.
type LineSystem struct {
	// From is the node at which it starts.
	From string `json:"from"`
	// RoadmDBm takes the place of that node's Roadm.OutDBm.
	RoadmDBm *float64  `json:"roadm_dbm,omitempty"`
	Elements []Element `json:"elements,omitempty"`
}

// The values of Element.Kind.
const (
	Fibre     = "fibre"
	Amplifier = "amplifier"
	Splice    = "splice"
)

// Element is a fibre, an amplifier or a splice. What it leaves out is left to auto-design.
type Element struct {
	Kind string `json:"kind"`
	// Type names a fibre or amplifier of the equipment.
	Type    string  `json:"type,omitempty"`
	KM      float64 `json:"km,omitempty"`
	DBPerKM float64 `json:"db_per_km,omitempty"`
	// LossDB is a splice's loss, or that of an attenuator before a fibre.
	LossDB float64 `json:"loss_db,omitempty"`
	// InDB and OutDB are the losses of a fibre's connectors, or of an amplifier's attenuators.
	InDB  *float64 `json:"in_db,omitempty"`
	OutDB *float64 `json:"out_db,omitempty"`
	// GainDB counts only under DesignRules.KeepGains.
	GainDB *float64 `json:"gain_db,omitempty"`
	// OffsetDB is an amplifier's output power, less that of the design load.
	OffsetDB *float64 `json:"offset_db,omitempty"`
	// Beside is the amplifier for the other band at the same site.
	Beside *Element `json:"beside,omitempty"`
}

func (r *Roadm) validate() error {
	if r == nil {
		return nil
	}
	err := cmp.Or(checkType(r.Type), ifGiven("out_dbm", r.OutDBm, -50, 20), unlessZero("add_drop_osnr_db", r.AddDropOSNRDB, 10, 200))
	for _, names := range [][]string{r.Boosters, r.Preamps} {
		for _, name := range names {
			err = cmp.Or(err, CheckName("type", name))
		}
	}
	return err
}

func checkType(name string) error {
	if name == "" {
		return nil
	}
	return CheckName("type", name)
}

// validateLines also holds the link's length to its fibres', so that neither is edited alone.
func (l Link) validateLines() error {
	const mostElements = 2000
	longest := 0.0
	err := each("lines", l.Lines, "from", func(line LineSystem) (string, error) {
		if line.From != l.A && line.From != l.B {
			return "", invalidField("from", "the line starts at %.80q; it must start at %q or %q", line.From, l.A, l.B)
		}
		km := 0.0
		for _, e := range line.Elements {
			km += e.KM
		}
		longest = max(longest, km)
		return line.From, cmp.Or(
			ifGiven("roadm_dbm", line.RoadmDBm, -50, 20), between("the number of elements", len(line.Elements), 0, mostElements),
			each("elements", line.Elements, "", func(e Element) (string, error) { return "", e.validate() }),
		)
	})
	if err == nil && longest > 0 && math.Abs(longest-l.KM) > 0.01*l.KM+0.01 {
		return invalidField("km", "the link is %v km long, but the fibres of its line add up to %.6g km", l.KM, longest)
	}
	return err
}

func (e Element) validate() error {
	switch {
	case e.Kind != Fibre && e.Kind != Amplifier && e.Kind != Splice:
		return invalidField("kind", "the kind is %.40q; use %s, %s or %s", e.Kind, Fibre, Amplifier, Splice)
	case e.Kind != Fibre && (e.KM != 0 || e.DBPerKM != 0):
		return invalidField("km", "only a fibre has km and db_per_km")
	case e.Kind != Amplifier && (e.GainDB != nil || e.OffsetDB != nil || e.Beside != nil):
		return invalidField("kind", "only an amplifier has gain_db, offset_db and beside")
	case e.Beside != nil && (e.Beside.Kind != Amplifier || e.Beside.Beside != nil):
		return invalidField("beside", "beside holds one amplifier, for the other band")
	}
	err := cmp.Or(
		checkType(e.Type), between("km", e.KM, 0, maxLinkKM), unlessZero("db_per_km", e.DBPerKM, 0.01, 10),
		between("loss_db", e.LossDB, 0, 60), ifGiven("in_db", e.InDB, 0, 60), ifGiven("out_db", e.OutDB, 0, 60),
		ifGiven("gain_db", e.GainDB, -20, 60), ifGiven("offset_db", e.OffsetDB, -30, 30),
	)
	if err == nil && e.Beside != nil {
		return e.Beside.validate()
	}
	return err
}
