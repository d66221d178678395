package networkfile_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/adapters/formats/networkfile"
)

func builtin(t *testing.T, name string) *networkfile.File {
	t.Helper()
	f, ok := networkfile.Builtin(name)
	if !ok {
		t.Fatalf("%s does not load", name)
	}
	return f
}

func TestNSFNET(t *testing.T) {
	n, km := builtin(t, "nsfnet").Network, 0.0
	for _, l := range n.Links {
		km += l.KM
	}
	formatstest.WantEqual(t, fmt.Sprint(len(n.Nodes), len(n.Links), km), "14 21 22700")
}

// A built-in network lists its nodes in the order of its source's numbers.
func TestBuiltinsHaveTheirSourcesLinks(t *testing.T) {
	for _, name := range networkfile.BuiltinNames() {
		table := strings.NewReplacer("-", "_", "telefonica21", "telefonica21_NO_LENGTHS").Replace(name)
		source, f := formatstest.Network(t, string(formatstest.Shared(t, "reference/"+table+".csv")), networkfile.Options{}), builtin(t, name)
		number := map[string]string{}
		for i, n := range f.Network.Nodes {
			number[n.Name] = strconv.Itoa(i)
		}
		for i, l := range f.Network.Links {
			f.Network.Links[i].A, f.Network.Links[i].B = number[l.A], number[l.B]
		}
		formatstest.WantEqual(t, formatstest.Links(f), formatstest.Links(source))
	}
}

func TestNSFNETHasNet2PlansCities(t *testing.T) {
	sorted := func(f *networkfile.File) (all []string) {
		for _, l := range f.Network.Links {
			a, _, _ := strings.Cut(l.Ends()[0], " (")
			b, _, _ := strings.Cut(l.Ends()[1], " (")
			all = append(all, fmt.Sprintln(a, b, l.KM))
		}
		return slices.Sorted(slices.Values(all))
	}
	formatstest.WantEqual(t, sorted(builtin(t, "nsfnet")), sorted(formatstest.Network(t, string(formatstest.Shared(t, "reference/nsfnet_cities.csv")), networkfile.Options{})))
}

// This is the evidence for the names of networks whose sources only number their nodes.
func TestCitiesFitTheLengths(t *testing.T) {
	for name, bounds := range map[string][2]float64{"cost239": {1.06, 1.55}, "deutsche-telekom": {1.15, 1.37}, "eon16": {1.47, 1.52}} {
		n := builtin(t, name).Network
		points := map[string][3]float64{}
		for _, node := range n.Nodes {
			lat, lon := *node.Lat*math.Pi/180, *node.Lon*math.Pi/180
			points[node.Name] = [3]float64{math.Cos(lat) * math.Cos(lon), math.Cos(lat) * math.Sin(lon), math.Sin(lat)}
		}
		for _, l := range n.Links {
			a, b := points[l.A], points[l.B]
			if ratio := l.KM / (6371 * math.Acos(a[0]*b[0]+a[1]*b[1]+a[2]*b[2])); ratio < bounds[0] || ratio > bounds[1] {
				t.Errorf("%s: %s – %s is %.2f times the great circle", name, l.A, l.B, ratio)
			}
		}
	}
}

func TestLoadNetworkPrefersAFileAndOffersTheNearestName(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"cost239", "links.csv"} {
		if err := os.WriteFile(name, []byte("a,b,km\nA,B,1"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, format := range map[string]string{"cost239": "link-table", "NSFNET": "built-in"} {
		f, err := networkfile.Load(name, networkfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		formatstest.WantEqual(t, f.Format, format)
	}
	for name, cause := range map[string]string{"nsfnte": `did you mean "nsfnet"?`, "link.csv": `did you mean "links.csv"?`, ".": "cannot be read"} {
		_, err := networkfile.Load(name, networkfile.Options{})
		formatstest.WantInvalid(t, err, name+":", cause)
	}
}
