package server_test

import (
	"net/http"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestVirtualNetworksOverHTTP(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s1", 1))
	const vnets, links = "/v1/branches/main/vnets", `"links":[{"from":"A","to":"B","gbps":100},{"from":"B","to":"C","gbps":50}]`
	for _, e := range []exchange{
		{"POST " + vnets, `{"id":"v1","kind":"transparent",` + links + `}`, http.StatusCreated, `"service_status":"up"`},
		{"POST " + vnets, `{"kind":"opaque","links":[{"from":"A","to":"B","slices":9999}]}`, http.StatusConflict, "links[0]: A – B asks for 9999 slices"},
		{"POST " + vnets, `{"kind":"opaque","link":[]}`, http.StatusUnprocessableEntity, "unknown field"},
		{"POST " + vnets + "/batch", `{"networks":[{"kind":"opaque",` + links + `}]}`, http.StatusUnprocessableEntity, "networks[0]: id is missing"},
		{"POST " + vnets + "/batch", `{"networks":[{"id":"v2","kind":"opaque",` + links + `}]}`, http.StatusOK, `"accepted":1`},
		{"GET /v1/branches/main/state", "", http.StatusOK, `"gbps":150,"served_gbps":150`},
		{"GET " + vnets + "/v1", "", http.StatusOK, `"kind":"transparent"`},
		{"DELETE " + vnets + "/s1", "", http.StatusUnprocessableEntity, "no virtual network"},
		{"DELETE " + vnets + "/v1", "", http.StatusOK, `"id":"v1/2"`},
		{"GET " + vnets + "/v1", "", http.StatusNotFound, "no virtual network"},
		{"GET " + vnets, "", http.StatusOK, `"vnets":[{"id":"v2"`},
	} {
		e.check(t, s)
	}
	main.Verify()
}
