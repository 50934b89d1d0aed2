// Package proto holds the wire contract and the code generated from it.
// Plugins written in Go use package sdk instead.
package proto

//go:generate go run ./gen headroom.proto ../python/headroom/kit/headroom.binpb
