package strict

import (
	"encoding/json"

	"flextwin/internal/versions"
)

// withoutVersion takes the version out of an object's "network", and out of those of its "steps". An
// exported network has one, which belongs to the file and is not kept. What has another shape is
// returned as it is, for the decoder to find fault with.
func withoutVersion(raw json.RawMessage) (json.RawMessage, *Fault) {
	var object, network map[string]json.RawMessage
	if json.Unmarshal(raw, &object) != nil {
		return raw, nil
	}
	if json.Unmarshal(object["network"], &network) == nil && network["version"] != nil {
		if err := versions.CheckText("the network", string(network["version"]), versions.File); err != nil {
			return nil, &Fault{"network.version", err.Error()}
		}
		delete(network, "version")
		object["network"] = rewritten(network)
	}
	var steps []json.RawMessage
	if json.Unmarshal(object["steps"], &steps) == nil {
		for i := range steps {
			var fault *Fault
			if steps[i], fault = withoutVersion(steps[i]); fault != nil {
				return nil, fault
			}
		}
		object["steps"] = rewritten(steps)
	}
	return rewritten(object), nil
}

func rewritten(parts any) json.RawMessage {
	raw, _ := json.Marshal(parts) // they were read as JSON
	return raw
}
