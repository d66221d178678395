package tapi_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.yaml.in/yaml/v4"
)

// schema is as much of OpenAPI 2 as T-API's published definitions use.
type schema struct {
	Ref        string             `yaml:"$ref"`
	AllOf      []*schema          `yaml:"allOf"`
	Type       string             `yaml:"type"`
	Enum       []string           `yaml:"enum"`
	Items      *schema            `yaml:"items"`
	Properties map[string]*schema `yaml:"properties"`
}

type definitions map[string]*schema

// Each file has the definitions of the modules that it augments, so the later ones win.
var loadDefinitions = sync.OnceValues(func() (definitions, error) {
	all := definitions{}
	for _, module := range []string{"common@2020-04-23", "topology@2020-04-23", "connectivity@2020-06-16", "photonic-media@2020-06-16"} {
		var file struct{ Definitions definitions }
		data, err := os.ReadFile("../../../../shared/data/tapi/v2.1.3/tapi-" + module + ".yaml")
		if err := cmp.Or(err, yaml.Unmarshal(data, &file)); err != nil {
			return nil, err
		}
		maps.Copy(all, file.Definitions)
	}
	return all, nil
})

func schemas(t *testing.T) definitions {
	t.Helper()
	all, err := loadDefinitions()
	if os.IsNotExist(err) {
		t.Skip("this test reads ../shared/data, which is absent")
	} else if err != nil {
		t.Fatal(err)
	}
	return all
}

// flat follows references and merges allOf.
func (d definitions) flat(s *schema) *schema {
	if s.Ref != "" {
		return d.flat(d[strings.TrimPrefix(s.Ref, "#/definitions/")])
	}
	if s.AllOf == nil {
		return s
	}
	merged := &schema{Type: "object", Properties: map[string]*schema{}}
	for _, part := range s.AllOf {
		for name, property := range d.flat(part).Properties {
			merged.Properties[name] = property
		}
	}
	return merged
}

// augmented has the definitions that the schemas give these lists at their own paths. That of
// the whole context leaves their augmentations out, and those of the operations leave out an end
// point's media channel, which the YANG has.
var augmented = map[string]string{
	"end-point": "tapi.connectivity.connectivityservice.EndPoint", "owned-node-edge-point": "tapi.topology.node.OwnedNodeEdgePoint",
}

// faults is stricter than OpenAPI, which lets any unknown member pass and so would pass a misspelt one.
func (d definitions) faults(s *schema, value any, path string) (faults []string) {
	s = d.flat(s)
	fits := false
	switch v := value.(type) {
	case map[string]any:
		fits = s.Type == "object"
		for key, child := range v {
			property := s.Properties[key[strings.Index(key, ":")+1:]]
			if own := augmented[key]; own != "" && property != nil && (key == "end-point" || strings.HasPrefix(path, "tapi.common.Context")) {
				property = &schema{Type: "array", Items: &schema{Ref: own}}
			}
			if property == nil {
				faults = append(faults, path+"/"+key+" is unknown")
			} else {
				faults = append(faults, d.faults(property, child, path+"/"+key)...)
			}
		}
	case []any:
		for i := 0; s.Type == "array" && i < len(v); i++ {
			faults = append(faults, d.faults(s.Items, v[i], fmt.Sprintf("%s[%d]", path, i))...)
		}
		fits = s.Type == "array"
	case string:
		fits = s.Type == "string" && (s.Enum == nil || slices.Contains(s.Enum, v))
	case float64:
		fits = s.Type == "integer" && v == math.Trunc(v) && v >= 0 && v <= math.MaxInt32
	}
	if !fits {
		faults = append(faults, fmt.Sprintf("%s is %v, which is no %s %v", path, value, s.Type, s.Enum))
	}
	return faults
}

func (d definitions) want(t *testing.T, name string, value any) {
	t.Helper()
	for _, fault := range d.faults(&schema{Ref: name}, value, name) {
		t.Error(fault)
	}
}

func TestTheSchemaCheckFindsFaults(t *testing.T) {
	link := decode(t, `{"uuid": 1, "colour": "red", "direction": "UP", "name": {}, "available-capacity": {"total-size": {"value": 1.5}}}`)
	if faults := schemas(t).faults(&schema{Ref: "tapi.topology.Link"}, link, ""); len(faults) != 5 {
		t.Errorf("got %q", faults)
	}
}

func TestRepliesFitThePublishedSchemas(t *testing.T) {
	d, b := schemas(t), busyBranch(t)
	d.want(t, "tapi.common.Context", b.get(contextPath)["tapi-common:context"])

	for operation, input := range map[string]string{
		"common:get-service-interface-point-list":       ``,
		"common:get-service-interface-point-details":    `"sip-id-or-name": "Kiel"`,
		"topology:get-topology-list":                    ``,
		"topology:get-topology-details":                 `"topology-id-or-name": "north"`,
		"topology:get-node-details":                     `"topology-id-or-name": "north", "node-id-or-name": "Kiel"`,
		"topology:get-node-edge-point-details":          `"topology-id-or-name": "north", "node-id-or-name": "Kiel", "ep-id-or-name": "add-drop"`,
		"topology:get-link-details":                     `"topology-id-or-name": "north", "link-id-or-name": "Kiel-Ulm"`,
		"connectivity:get-connectivity-service-list":    ``,
		"connectivity:get-connectivity-service-details": `"service-id-or-name": "safe"`,
		"connectivity:get-connection-details":           `"connection-id-or-name": "safe/1"`,
		"connectivity:create-connectivity-service":      ends + `, "connectivity-constraint": {` + gbps100 + `}`,
	} {
		module, name, _ := strings.Cut(operation, ":")
		_, reply := b.call(200, "POST", "/operations/tapi-"+operation, `{"input": {`+input+`}}`)
		output, _ := reply["tapi-"+module+":output"].(map[string]any)
		if len(output) != 1 {
			t.Errorf("%s: got %v", operation, reply)
		}
		d.want(t, "tapi."+module+"."+strings.ReplaceAll(name, "-", "")+".Output", output)
	}
}
