package events

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Degradation is a part of a link that has got worse, in both directions.
type Degradation struct {
	// Part is Fibre for a span that loses more, or Amplifier for one whose noise figure has risen.
	Part string `json:"part,omitempty"`
	// Number counts those parts from 1, from the link's A end.
	Number int `json:"number,omitempty"`
	// DB is how much worse it is than designed.
	DB float64 `json:"db,omitempty"`
}

// DegradeLink says how much worse than designed a part of a link now is. The part is the first
// span unless it is named, and is counted from A where the link goes by its ends.
type DegradeLink struct {
	LinkRef
	Degradation
	// ObservedAt is when a device saw it, if a device reports it.
	ObservedAt time.Time `json:"observed_at,omitzero"`
}

// MendLink makes a part of a link as good as designed, or all of its parts if it names none.
type MendLink DegradeLink

// SetEquipment replaces the equipment of a branch's network.
type SetEquipment struct {
	Equipment Equipment `json:"equipment"`
}

// QualityChange is what a degradation and its mending have in common.
type QualityChange struct {
	DegradeLink
	// Margins has the lightpaths with a mode that cross the link.
	Margins []MarginChange `json:"margins"`
	// Planners lists those that the event sets off. A margin that runs out has its own trigger.
	Planners []string `json:"planners,omitempty"`
}

// MarginChange is how far a lightpath was above its mode's threshold, and is now.
type MarginChange struct {
	Service   string  `json:"service"`
	Lightpath string  `json:"lightpath"`
	BeforeDB  float64 `json:"before_db"`
	AfterDB   float64 `json:"after_db"`
}

// LinkDegraded records a DegradeLink.
type LinkDegraded struct{ QualityChange }

// LinkMended records a MendLink.
type LinkMended struct{ QualityChange }

// QualityResult answers DegradeLink and MendLink.
type QualityResult struct {
	Ack
	LinkRef
	Degradation
	Margins []MarginChange `json:"margins"`
	// OutOfReach lists every service of the branch that has a lit lightpath beyond the policy's
	// reach when the reply is written.
	OutOfReach []string `json:"out_of_reach"`
}

// CommandType returns "link.degrade".
func (*DegradeLink) CommandType() string { return "link.degrade" }

// CommandType returns "link.mend".
func (*MendLink) CommandType() string { return "link.mend" }

// CommandType returns "equipment.set".
func (*SetEquipment) CommandType() string { return "equipment.set" }

// EventType returns "link.degraded".
func (*LinkDegraded) EventType() string { return "link.degraded" }

// EventType returns "link.mended".
func (*LinkMended) EventType() string { return "link.mended" }

// Validate implements [Command].
func (c *SetEquipment) Validate() error { return c.Equipment.Validate() }

// Validate implements [Command].
func (c *DegradeLink) Validate() error {
	return cmp.Or(c.LinkRef.Validate(), c.validatePart(), between("db", c.DB, 0.01, 60))
}

// Validate implements [Command].
func (c *MendLink) Validate() error {
	if c.DB != 0 {
		return invalidField("db", "a mended part is as good as designed; to make it less bad, degrade it by less")
	}
	return cmp.Or(c.LinkRef.Validate(), c.validatePart())
}

func (d Degradation) validatePart() error {
	if d.Part != "" && d.Part != Fibre && d.Part != Amplifier {
		return invalidField("part", "part is %.40q; use %s or %s", d.Part, Fibre, Amplifier)
	}
	if d.Number < 0 {
		return invalidField("number", "number is %d; parts count from 1", d.Number)
	}
	return nil
}

// Text says what has become of the part on a link: "span 2 of link A-B loses 3 dB more than designed".
func (d Degradation) Text(link string) string {
	part := fmt.Sprintf("span %d of link %s", d.Number, link)
	if d.Part == Amplifier {
		part = fmt.Sprintf("amplifier %d of link %s", d.Number, link)
	}
	switch {
	case d.Part == "":
		return fmt.Sprintf("link %s is as good as designed again", link)
	case d.DB == 0:
		return part + " is as good as designed again"
	case d.Part == Amplifier:
		return fmt.Sprintf("%s has a noise figure %v dB worse than designed", part, d.DB)
	}
	return fmt.Sprintf("%s loses %v dB more than designed", part, d.DB)
}

func (c *QualityChange) summary() string {
	if len(c.Margins) == 0 {
		return c.Text(c.Link)
	}
	least := slices.MinFunc(c.Margins, func(a, b MarginChange) int { return cmp.Compare(a.AfterDB, b.AfterDB) })
	return fmt.Sprintf("%s; the least margin on it is %.2f dB", c.Text(c.Link), least.AfterDB)
}
