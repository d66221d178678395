package waxman

import (
	"math"
	"math/rand/v2"
)

// point is a place on a plane, in km.
type point struct{ x, y float64 }

func (p point) to(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// share deals links out to the points of graphs of the given sizes, and returns how many earlier
// points of its graph each is to join. Every point has its nth before any has one more.
func share(links int, sizes []int) []int {
	first, total := make([]int, len(sizes)), 0
	for g, size := range sizes {
		first[g], total = total, total+size
	}
	quotas := make([]int, total)
	for round := 1; links > 0; round++ {
		for i := round; i < sizes[0]; i++ {
			for g := 0; g < len(sizes) && i < sizes[g] && links > 0; g++ {
				quotas[first[g]+i]++
				links--
			}
		}
	}
	return quotas
}

// grow joins each point to its quota of earlier ones, drawn by Waxman's weights (Yan et al. 2020,
// eq. 22). The earlier point of a pair comes first.
func grow(random *rand.Rand, points []point, quotas []int, beta float64) [][2]int {
	var greatest float64
	for i, p := range points {
		for _, q := range points[:i] {
			greatest = max(greatest, p.to(q))
		}
	}
	var joined [][2]int
	weights := make([]float64, len(points))
	for i, p := range points {
		for j, q := range points[:i] {
			weights[j] = math.Exp(-p.to(q) / (beta * greatest))
		}
		for range quotas[i] {
			j := draw(random, weights[:i])
			joined, weights[j] = append(joined, [2]int{j, i}), 0
		}
	}
	return joined
}

// draw returns an index, each as likely as its weight.
func draw(random *rand.Rand, weights []float64) (drawn int) {
	var sum float64
	for _, w := range weights {
		sum += w
	}
	left := random.Float64() * sum
	for i, w := range weights {
		if w > 0 && left >= 0 {
			drawn, left = i, left-w
		}
	}
	return drawn
}
