package twintest

import (
	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/twin"
)

// OpticalCommand is PlanningCommand with degradations and either kind of reach. It begins by
// driving the lines hard, so that neighbours matter.
func OpticalCommand(t *rapid.T, v *twin.View) events.Command {
	kind := rapid.Uint64().Draw(t, "optical") % 20
	link := events.LinkRef{Link: one(t, "link", v.Links...).ID}
	switch {
	case v.Seq == 1:
		return &events.SetEquipment{Equipment: events.Equipment{Load: events.Load{PowerDBm: one(t, "power", 7.0, 9, 5)}}}
	case v.Seq == 2:
		c := PlanningPolicy(t)
		c.Policy["reach"], c.Policy["gsnr_load"], c.Policy["gsnr_margin"] = "gsnr", "lit", "0"
		return c
	case kind == 19:
		return &events.SetPolicy{Policy: events.Settings{
			"reach":       one[events.Setting](t, "reach", "gsnr", "km", "gsnr"),
			"gsnr_load":   one[events.Setting](t, "load", "lit", "lit", "full"),
			"gsnr_margin": one[events.Setting](t, "margin", "0", "0", "1.5"),
			"margin_mode": one[events.Setting](t, "mode", "auto", "auto", "propose"),
		}}
	case kind >= 17:
		return &events.DegradeLink{LinkRef: link, Degradation: events.Degradation{
			Part: one(t, "part", events.Fibre, events.Amplifier), Number: one(t, "number", 1, 2), DB: one(t, "db", 15, 8, 25.0),
		}}
	case kind == 16:
		return &events.MendLink{LinkRef: link}
	}
	return PlanningCommand(t, v)
}
