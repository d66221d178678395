package state

// ChainsPolicy has the keys for function chains (Yan et al. 2020).
type ChainsPolicy struct {
	Algorithm ChainAlgorithm
	// Paths is the k of K-OAS.
	Paths       int
	Roll        ChainRoll
	Aggregation ChainAggregation
}

// ChainAlgorithm is a way to choose the nodes that run a chain's functions.
type ChainAlgorithm uint8

// The algorithms.
const (
	KOAS ChainAlgorithm = iota
	OAS
	GOAS
)

func (a ChainAlgorithm) String() string { return [...]string{"K-OAS", "OAS", "GOAS"}[a] }

// ChainRoll says what is tried of a path on the aggregated topology.
type ChainRoll uint8

// The rolls.
const (
	// ContinuousRoll tries the next best choices of hosts where the best fails on the real network.
	ContinuousRoll ChainRoll = iota
	// PairwiseRoll tries only the best, as the paper's algorithms do.
	PairwiseRoll
)

// ChainAggregation says how far a function's hosts are aggregated.
type ChainAggregation uint8

// The depths of aggregation.
const (
	// ByDomain is SOTA's: a domain shows all its hosts of a function as one node.
	ByDomain ChainAggregation = iota
	// ByNode shows each on its own, which compresses less and leaves K-OAS more to choose from.
	ByNode
)

func (p *ChainsPolicy) keys() []key {
	return []key{
		{"chain_algorithm", "k-oas", choice(&p.Algorithm, "k-oas", "oas", "goas"),
			"How the hosts and the path are chosen"},
		{"chain_paths", "4", number(&p.Paths, 1, 32),
			"Paths that K-OAS keeps"},
		{"chain_roll", "continuous", choice(&p.Roll, "continuous", "pairwise"),
			"Whether several choices of hosts are tried on each path, or only the best"},
		{"chain_aggregation", "domain", choice(&p.Aggregation, "domain", "node"),
			"Whether the aggregate shows each function once in a domain, or every host"},
	}
}
