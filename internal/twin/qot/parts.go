package qot

import "flextwin/internal/twin/topology"

// LineNoise returns the ratio of noise to signal that a route's lines add under full load, in the worse
// direction. A path that is put together from several routes compounds theirs.
func (m *Model) LineNoise(r *topology.Route) float64 {
	var there, back float64
	for _, f := range r.Forward() {
		there, back = compound(there, m.line(f).fullLoad), compound(back, m.line(f^1).fullLoad)
	}
	return max(there, back)
}

// EndNoise returns what the transmitter and the ROADMs at a lightpath's two ends add to its LineNoise.
func (m *Model) EndNoise(from, to topology.Node) float64 {
	return (m.transmitterNoise + m.terminalNoise[from] + m.terminalNoise[to]) * m.spacingHz() / noiseHz
}
