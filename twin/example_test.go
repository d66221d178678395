package twin_test

import (
	"fmt"

	"flextwin/events"
	"flextwin/twin"
)

func ExampleView_Gaps() {
	state := &twin.View{
		Grid:  events.Grid{Slices: 16},
		Links: []twin.LinkView{{ID: "Kiel-Ulm", A: "Kiel", B: "Ulm", Slices: 16, Up: true}},
		Lightpaths: []twin.LightpathView{{Lightpath: events.Lightpath{
			ID: "s1/1", Route: []string{"Kiel", "Ulm"}, LinkIDs: []string{"Kiel-Ulm"}, FirstSlice: 4, Slices: 2, Direction: events.OneWay,
		}}},
	}
	back := events.Lightpath{Route: []string{"Ulm", "Kiel"}}
	fmt.Printf("both ways: %+v\n", state.Gaps(back))
	back.Direction = events.OneWay
	fmt.Printf("one way: %+v\n", state.Gaps(back))
	// Output:
	// both ways: [{FirstSlice:0 Slices:4} {FirstSlice:6 Slices:10}]
	// one way: [{FirstSlice:0 Slices:16}]
}
