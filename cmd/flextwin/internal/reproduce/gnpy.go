package reproduce

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/topology"
	"flextwin/twin/sim"
)

// gnpyExample is one of GNPy's example networks: its files, and how it differs from our built-in set.
type gnpyExample struct {
	name, networkFile, equipmentFile string
	equipment                        events.Equipment
}

var (
	conus   = &gnpyExample{"CONUS", "CORONET_CONUS_Topology.json", "eqpt_config.json", events.Equipment{Load: events.Load{FromTHz: 191.3, ToTHz: 195.1}}}
	sweden4 = openROADM(4, "openroadm_mw_mw_preamp", 30)
	sweden5 = openROADM(5, "openroadm_mw_mw_preamp_worstcase_ver5", 33)
)

func openROADM(version int, preamp string, addDropOSNRDB float64) *gnpyExample {
	return &gnpyExample{
		fmt.Sprintf("OpenROADM %d", version),
		fmt.Sprintf("Sweden_OpenROADMv%d_example_network.json", version), fmt.Sprintf("eqpt_config_openroadm_ver%d.json", version),
		events.Equipment{
			Amplifiers: []events.AmplifierType{{
				Name: "openroadm_ila_low_noise", Model: events.OSNRPolynomial, GainMaxDB: 27, MaxDBm: 22, Polynomial: []float64{-8.104e-4, -6.221e-2, -0.5889, 37.62},
			}},
			Roadms: []events.Roadm{{AddDropOSNRDB: addDropOSNRDB, Boosters: []string{"openroadm_mw_mw_booster"}, Preamps: []string{preamp}}},
			Design: events.DesignRules{MaxSpanKM: 135, MinLossDB: new(11.0), OffsetsDB: []float64{0, 0, 0}, ExtraGainDB: new(0.0)},
			Load:   events.Load{GBaud: 31.57, PowerDBm: 2, TransmitterOSNRDB: 35},
		},
	}
}

// gnpyPath is GNPy's result for a path, at commit d65865b8, with the length of each of its links.
type gnpyPath struct {
	*gnpyExample
	from, to   string
	osnr, gsnr float64
	km         []float64
}

var gnpyPaths = []gnpyPath{
	{conus, "New_York", "Newark", 29.58, 29.55, []float64{24.214}},
	{conus, "Boston", "Providence", 28.55, 27.87, []float64{79.923}},
	{conus, "Dallas", "Houston", 24.64, 23.34, []float64{432.731}},
	{conus, "Los_Angeles", "San_Francisco", 22.13, 20.85, []float64{150.677, 446.99, 77.163}},
	{conus, "Boston", "Washington_DC", 19.42, 18.28, []float64{79.923, 125.56, 186.271, 29.362, 24.214, 136.06, 179.195, 67.179}},
	{conus, "Atlanta", "Miami", 19.48, 18.02, []float64{554.111, 246.577, 275.793, 129.825}},
	{conus, "Chicago", "New_York", 17.41, 15.97, []float64{459.145, 107.244, 191.244, 336.434, 126.626, 145.266, 223.775, 199.575}},
	{conus, "Denver", "Chicago", 17.56, 15.92, []float64{920.337, 314.032, 470.866, 144.06, 357.573}},
	{conus, "Los_Angeles", "New_York", 12.98, 11.59, []float64{223.845, 574.675, 222.458, 505.749, 761.209, 336.951, 553.958, 261.343, 377.836, 295.118, 177.493, 193.215, 294.714, 473.565, 199.575}},
	{conus, "Seattle", "Miami", 12.55, 10.99, []float64{444.207, 848.858, 880.042, 920.337, 314.032, 470.866, 473.802, 295.118, 352.383, 266.228, 554.111, 246.577, 275.793, 129.825}},
	{sweden4, "Stockholm", "Gothenburg", 21.20, 18.82, stockholmToGothenburg},
	{sweden5, "Stockholm", "Gothenburg", 21.84, 19.18, stockholmToGothenburg},
}

var stockholmToGothenburg = []float64{163.26, 45.99, 134.02, 89.12, 67.64}

var gnpy = Entry{
	Name: "gnpy", Source: "Ferrari et al. 2020", Summary: "OSNR and GSNR of twelve paths against GNPy",
	run: func(_ context.Context, _ sim.Options, r *Report) error {
		const toleranceDB = 0.3
		farthest, curves := 0.0, []plot.Curve{{Name: "flextwin"}, {Name: "GNPy", Reference: true}}
		for _, p := range gnpyPaths {
			ours, err := p.estimate(r.Folder)
			if err != nil {
				return err
			}
			name := fmt.Sprintf("%s: %s to %s, %.0f km", p.name, p.from, p.to, ours.KM)
			add := func(quantity string, theirs, ours float64) {
				farthest = max(farthest, math.Abs(ours-theirs))
				r.addJudged(name, quantity, &Value{theirs, toleranceDB}, Value{Value: ours})
			}
			add("OSNR, dB", p.osnr, ours.OSNRDB)
			add("GSNR, dB", p.gsnr, ours.GSNRDB)
			if p.gnpyExample == conus {
				for i, dB := range []float64{ours.GSNRDB, p.gsnr} {
					curves[i].Points = append(curves[i].Points, plot.Point{X: ours.KM, Y: dB})
				}
			}
		}
		r.Figure = &plot.Figure{Title: "GSNR of ten paths through CONUS", XLabel: "length, km", YLabel: "GSNR in 0.1 nm, dB", Curves: curves}
		r.Notes = append(r.Notes,
			fmt.Sprintf("Both are in 0.1 nm, the mean over the channels. The ± is our tolerance, not GNPy's; the largest difference is %.2f dB.", farthest),
			"The Swedish figures are those in GNPy's own tests. Those for CONUS come from a run of its commit d65865b8.")
		if r.Folder == "" {
			r.Notes = append(r.Notes, "These paths were designed from their links' lengths alone. To read and route GNPy's whole networks, "+
				"name the folder gnpy/example-data of its source with --files.")
		}
		return nil
	},
}

func (p gnpyPath) estimate(folder string) (*qot.PathReport, error) {
	network, err := p.network(folder)
	if err != nil {
		return nil, err
	}
	g := topology.New(network)
	route, err := qot.FindPath(g, p.from, p.to, nil)
	if err != nil {
		return nil, err
	}
	return qot.New(g).Report(route), nil
}

// network is GNPy's own if there is a folder, and otherwise only the path.
func (p gnpyPath) network(folder string) (events.Network, error) {
	if folder == "" {
		n := events.Network{Equipment: &p.equipment}
		for i, km := range p.km {
			n.Links = append(n.Links, events.Link{A: strconv.Itoa(i), B: strconv.Itoa(i + 1), KM: km})
		}
		n.Links[0].A, n.Links[len(n.Links)-1].B = p.from, p.to
		return n, nil
	}
	for _, below := range []string{"", "example-data", "gnpy/example-data"} {
		name := filepath.Join(folder, below, p.networkFile)
		if _, err := os.Stat(name); err != nil {
			continue
		}
		file, err := networkfile.LoadOptical(name, filepath.Join(folder, below, p.equipmentFile), networkfile.Options{})
		if err != nil {
			return events.Network{}, err
		}
		return file.Network, nil
	}
	return events.Network{}, events.Invalidf("%s has no %s; give --files the folder gnpy/example-data of GNPy's source (github.com/Telecominfraproject/oopt-gnpy)", folder, p.networkFile)
}
