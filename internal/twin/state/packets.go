package state

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/packet"
)

// packets is the state's part for the IP layer.
type packets struct{ layer packet.Layer }

// IP returns the layer of routers, virtual links and flows.
func (s *Reader) IP() packet.Layer { return s.packets.layer }

// ServedGbps returns what the service with an id gets now, or zero if there is none.
func (s *Reader) ServedGbps(id string) float64 {
	if svc := s.Service(id); svc != nil {
		return svc.ServedGbps()
	}
	return 0
}

// CheckRates reports the first rate that is not between two routers.
func (s *Reader) CheckRates(rates []events.Rate) error {
	for i, r := range rates {
		_, errFrom := s.IP().Router(r.From)
		_, errTo := s.IP().Router(r.To)
		if err := cmp.Or(errFrom, errTo); err != nil {
			return events.Invalidf("rates[%d]: %v", i, err)
		}
	}
	return nil
}

func (p *packets) setRates(s *Reader, rates []events.Rate, at time.Time) error {
	if err := s.CheckRates(rates); err != nil {
		return err
	}
	p.layer = p.layer.WithRates(rates, at, s.Policy.Packets.Sigmas)
	return nil
}

func (p *packets) change(s *Reader, c *events.IPChanged, at time.Time) error {
	if c.Carrier != nil {
		if i, exists := p.layer.Link(c.A, c.B); p.layer.Carried(c.Carrier.Service) >= 0 && (!exists || p.layer.Carried(c.Carrier.Service) != i) {
			return fmt.Errorf("service %q carries another virtual link", c.Carrier.Service)
		}
		p.layer = p.layer.WithCarrier(c.A, c.B, *c.Carrier, at)
		return p.check(s)
	}
	i, known := p.layer.Flow(c.A, c.B)
	if !known {
		return fmt.Errorf("no traffic from %q to %q is known", c.A, c.B)
	}
	if a := c.Anomaly; a != nil && a.Via != nil && (len(a.Via) < 2 || a.Via[0] != c.A || a.Via[len(a.Via)-1] != c.B) {
		return fmt.Errorf("the flow's route must lead from %q to %q", c.A, c.B)
	}
	p.layer = p.layer.WithAnomaly(i, c.Anomaly, at)
	return nil
}

// A layer is never changed, only replaced.
func (*packets) unshare() {}

func (p *packets) save(*Reader) any {
	if len(p.layer.Routers) == 0 {
		return nil
	}
	return p.layer
}

func (p *packets) load(s *Tx, saved json.RawMessage) error {
	if saved == nil {
		return nil
	}
	if err := json.Unmarshal(saved, &p.layer); err != nil {
		return err
	}
	return p.check(s.Reader)
}

// check requires a node for each router, and for each virtual link services between its routers in both directions.
func (p *packets) check(s *Reader) error {
	for _, name := range p.layer.Routers {
		if _, err := s.Graph.FindNode(name); err != nil {
			return fmt.Errorf("a router needs its node: %w", err)
		}
	}
	for _, link := range p.layer.Links {
		_, errA := p.layer.Router(link.A)
		_, errB := p.layer.Router(link.B)
		for _, c := range link.Carriers {
			svc := s.Service(c.Service)
			if cmp.Or(errA, errB) != nil || svc == nil || svc.OneWay || svc.Terms != nil ||
				(events.Link{A: s.Graph.Name(svc.From), B: s.Graph.Name(svc.To)}).Ends() != [2]string{link.A, link.B} {
				return fmt.Errorf("no service %q joins routers %q and %q in both directions", c.Service, link.A, link.B)
			}
		}
	}
	return nil
}

// digest has the routers and the links. Traffic is a measurement, and no part of the network.
func (p *packets) digest(*Reader) (lines []string) {
	for _, name := range p.layer.Routers {
		lines = append(lines, fmt.Sprintf("router %q", name))
	}
	for _, link := range p.layer.Links {
		lines = append(lines, fmt.Sprintf("virtual link %q %q %d %t", link.A, link.B, len(link.Carriers), link.IsKept()))
	}
	return lines
}
