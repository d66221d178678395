package networks_test

import (
	"fmt"
	"log"

	"flextwin/adapters/networks"
)

func ExampleLoad() {
	network, _, err := networks.Load("nsfnet")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(network.Nodes), "nodes and", len(network.Links), "links")
	// Output: 14 nodes and 21 links
}
