package main

import (
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestOperatorsParquetAndXML(t *testing.T) {
	u := newUser(t)
	const contracted = "data/more/nl-entsoe-contracted.xml"
	for _, c := range []struct {
		file, column string
		values, mean float64
	}{
		{"data/more/dk-prices.parquet", "aFRR_UpCapPriceEUR", 5183, 53.330764},
		{contracted, "Regulation Up Quantity", 96, 547},
		{contracted, "Regulation Down Quantity", 96, 553},
		{contracted, "Regulation Up Price", 96, 10.41},
		{contracted, "Regulation Down Price", 96, 1.29},
	} {
		r := u.json("describe", "--column", c.column, harness.Outside(t, c.file)[0])
		r.near("periods interval count", c.values, 0)
		r.near("periods interval mean", c.mean, 1e-6)
	}
}
