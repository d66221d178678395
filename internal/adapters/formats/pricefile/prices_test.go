package pricefile_test

import (
	"reflect"
	"strings"
	"testing"

	"flextwin/internal/adapters/formats/pricefile"
	"flextwin/internal/twin/solve"
)

func TestPricesReadTheSameInEveryForm(t *testing.T) {
	want := &solve.Prices{Currency: "EUR", FibreKM: 1.5, ROADMDegree: 40, Transponders: []solve.Transponder{{Name: "metro", Gbps: 400, Price: 16}}}
	for _, file := range []string{
		"currency: EUR\nfibre_km: 1.5\nroadm_degree: 40\ntransponders:\n  - {name: metro, gbps: 400, price: 16}\n",
		"item,name,gbps,price,currency\nfibre_km,,,1.5,EUR\nroadm_degree,,,40,\ntransponder,metro,400,16,EUR\n",
		"\ufeffEquipment;Unit price;Currency;Name;Gbps\r\nFiber km;1,5;EUR;;\r\nROADM degree;40;EUR;;\r\nTransponder;16;EUR;metro;400\r\n",
		"item;name;gbps;Price (EUR)\nfibre_km;;;1,5 EUR\nroadm_degree;;;€40\ntransponder;metro;400;EUR 16\nTotal;;;57,5\n",
	} {
		if got, _, err := pricefile.Read("p", []byte(file), ""); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, %v", file, got, err)
		}
	}
}

func TestOnePriceSettlesAnothersThousands(t *testing.T) {
	got, _, err := pricefile.Read("p", []byte("item;price\nlink;20.000 €\nfibre_km;150,5 €\n"), "")
	if want := (&solve.Prices{Currency: "€", Link: 20000, FibreKM: 150.5}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestPricesWithAFaultNameItsLine(t *testing.T) {
	for file, want := range map[string]string{
		"item,price\nlink,1\nrouter,2\n":                 `p:3: "router" is no item`,
		"item,price\nlink,1\nlink,2\n":                   "p:3: link has a price on line 2 already",
		"item,price\nroadm,-1\n":                         "p:2: roadm is -1",
		"item,price,currency\nlink,1,EUR\nroadm,1,USD\n": "p:3: the currency",
		"link: 1\ntransponders:\n  - {name: metro}\n":    "p:3: the transponder metro has no price",
		"link: 1\ntransponders:\n  - {price: -2}\n":      "p:3: transponders[0].price is -2",
		"item,price\nlink,€1\nroadm,$1\n":                "p:3: the currency",
		"item,price,currency\nlink,$1,EUR\n":             "p:2: the price is in $",
		"link: 1\namplifer: 2\n":                         `"amplifier"`,
	} {
		if _, _, err := pricefile.Read("p", []byte(file), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}
