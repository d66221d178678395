package events_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"

	"flextwin/events"
)

// A command over NATS is a request to flextwin.cmd.<branch>.
func ExampleNewMessage() {
	m, err := events.NewMessage("order-17", "ana", &events.AddService{Request: events.Request{From: "Kiel", To: "Ulm", Gbps: 400}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", m.Encode())
	// Output: {"id":"order-17","type":"service.add","actor":"ana","data":{"from":"Kiel","to":"Ulm","gbps":400}}
}

func ExampleParseReply() {
	for _, reply := range []string{
		`{"status":"ok","seq":2,"id":"s1","lightpaths":[{"route":["Kiel","Ulm"],"first_slice":0,"slices":4}]}`,
		`{"status":"refused","reason":"reach","detail":"Kiel – Ulm is 9000 km long, beyond every mode's reach"}`,
	} {
		var result events.ServiceResult
		err := events.ParseReply([]byte(reply), &result)
		if problem, ok := errors.AsType[*events.Problem](err); ok {
			fmt.Println(problem.Status, problem.Reason)
		} else if err == nil {
			fmt.Println(result.ID, "lies on", result.Lightpaths[0])
		}
	}
	// Output:
	// s1 lies on Kiel – Ulm, slices 0–3
	// refused reach
}

// A message on flextwin.evt.<branch>.<type> is a Record.
func ExampleRecord_Event() {
	message := `{"branch":"main","seq":3,"type":"link.failed","version":1,"time":"2026-03-02T03:12:00Z","actor":"ana",
		"data":{"link":"Kiel-Ulm","a":"Kiel","b":"Ulm","services":["s1"]}}`
	var record events.Record
	if err := json.Unmarshal([]byte(message), &record); err != nil {
		log.Fatal(err)
	}
	event, err := record.Event()
	if err != nil {
		log.Fatal(err)
	}
	if cut, ok := event.Data.(*events.LinkFailed); ok {
		fmt.Println(cut.Services)
	}
	fmt.Println(event.Summary())
	// Output:
	// [s1]
	// link Kiel-Ulm cut; 1 service down
}

func ExampleGrid_Width() {
	network := events.Network{}.WithDefaults()
	for _, mode := range network.Modes {
		fmt.Println("400 Gb/s in", mode.Name, "takes", network.Grid.Width(400, mode), "slices")
	}
	// Output:
	// 400 Gb/s in DP-16QAM takes 4 slices
	// 400 Gb/s in DP-8QAM takes 6 slices
	// 400 Gb/s in DP-QPSK takes 8 slices
}
