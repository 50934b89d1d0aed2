package ldl

import (
	"os"
	"strconv"
)

func Env(name string, otherwise float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return otherwise
}

func init() {
	maxPeeledDegree = int(Env("PEEL", 32))
	tinyDegree = int(Env("TINY", 6))
	farBelow = Env("FAR", 3)
	maxThinCount = int32(Env("THIN", 12))
	maxPadding = Env("PAD", 0.1)
	freePadding = Env("FREE", 48)
}
