package events

import (
	"cmp"
	"fmt"
)

// Range is a stretch of spectrum that no service may use.
type Range struct {
	FromTHz float64 `json:"from_thz"`
	ToTHz   float64 `json:"to_thz"`
	// Note says why.
	Note string `json:"note,omitempty"`
}

// OffLimits is a range on one link or, if it names none, on all.
type OffLimits struct {
	LinkRef
	Range
}

// String returns the range in words: "191.3–191.5 THz".
func (r Range) String() string { return fmt.Sprintf("%.10g–%.10g THz", r.FromTHz, r.ToTHz) }

// Validate reports what is wrong with a range on any grid.
func (r Range) Validate() error {
	err := cmp.Or(between("from_thz", r.FromTHz, 100, 500), between("to_thz", r.ToTHz, 100, 500))
	if err == nil && r.FromTHz >= r.ToTHz {
		return invalidField("to_thz", "to_thz is %v; it must be above from_thz, %v", r.ToTHz, r.FromTHz)
	}
	if r.Note != "" {
		err = cmp.Or(err, CheckName("note", r.Note))
	}
	return err
}

func validateRanges(ranges []Range) error {
	return each("off_limits", ranges, "", func(r Range) (string, error) { return "", r.Validate() })
}

// Validate reports what is wrong with it on any network.
func (o OffLimits) Validate() error {
	if o.LinkRef == (LinkRef{}) {
		return o.Range.Validate()
	}
	return cmp.Or(o.LinkRef.Validate(), o.Range.Validate())
}
