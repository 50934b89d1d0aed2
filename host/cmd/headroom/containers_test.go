package main

import (
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestContainers(t *testing.T) {
	for _, c := range []struct {
		file, flags  string
		values, mean float64
	}{
		{"a03.xml", "", 12, (10 + 20 + 30 + 20) / 12.0},
		{"one_csv.zip", "", 4, 2.5},
		{"strict-date-time.xlsx", "--hours 11-12", 2, 11},
	} {
		file := harness.Root("host", "cmd", "headroom", "testdata", "containers", c.file)
		r := newUser(t).json("describe "+c.flags, file)
		r.near("periods interval count", c.values, 0)
		r.near("periods interval mean", c.mean, 1e-12)
	}
}

func TestOperatorsParquetAndXML(t *testing.T) {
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
		r := newUser(t).json("describe --column", c.column, harness.Outside(t, c.file)[0])
		r.near("periods interval count", c.values, 0)
		r.near("periods interval mean", c.mean, 1e-6)
	}
}
