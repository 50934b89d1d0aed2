package sdk

import (
	"context"
	"errors"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/headroom/headroom/sdk/proto"
)

// FitterClient is the Fitter at the other end of conn. It is for hosts: a
// [Refusal] or a failed estimation comes back as a plain error, and only a
// fault of the plugin as a gRPC status.
func FitterClient(conn grpc.ClientConnInterface) Fitter {
	return fitterClient{proto.NewFitterClient(conn)}
}

type fitterClient struct{ rpc proto.FitterClient }

func (c fitterClient) Info(ctx context.Context) (FitterInfo, error) {
	m, err := c.rpc.Info(ctx, &proto.InfoRequest{})
	if err != nil {
		return FitterInfo{}, err
	}
	info := FitterInfo{Name: m.Name, Version: m.Version}
	for _, f := range m.Families {
		info.Families = append(info.Families, Family{Name: f.Name, Summary: f.Summary, Options: f.Options})
	}
	return info, nil
}

func (c fitterClient) Fit(ctx context.Context, r FitRequest) (Fit, error) {
	m, err := c.rpc.Fit(ctx, &proto.FitRequest{
		Family: r.Family, Options: r.Options, Values: r.Values, Weights: r.Weights,
		Grid: int64(r.Grid), GridRule: proto.GridRule(r.GridRule), Seed: r.Seed,
	})
	switch s := status.Convert(err); s.Code() {
	case codes.OK:
	case codes.InvalidArgument:
		return Fit{}, &Refusal{s.Message()}
	case codes.Aborted:
		return Fit{}, errors.New(s.Message())
	default:
		return Fit{}, err
	}
	fit := Fit{
		Values: m.Values, Weights: m.Weights, FreeParameters: int(m.FreeParameters),
		MeanLogLikelihood: m.MeanLogLikelihood, TailIndex: m.TailIndex, Warnings: m.Warnings,
	}
	for _, p := range m.Parameters {
		fit.Parameters = append(fit.Parameters, Parameter{p.Name, p.Value})
	}
	return fit, nil
}

type fitterServer struct {
	proto.UnimplementedFitterServer
	fitter Fitter
}

func (s fitterServer) Info(ctx context.Context, _ *proto.InfoRequest) (*proto.FitterInfo, error) {
	info, err := s.fitter.Info(ctx)
	if err != nil {
		return nil, err
	}
	m := &proto.FitterInfo{Name: info.Name, Version: info.Version}
	for _, f := range info.Families {
		m.Families = append(m.Families, &proto.Family{Name: f.Name, Summary: f.Summary, Options: f.Options})
	}
	return m, nil
}

func (s fitterServer) Fit(ctx context.Context, r *proto.FitRequest) (*proto.FitResponse, error) {
	fit, err := s.fitter.Fit(ctx, FitRequest{
		Family: r.Family, Options: r.Options, Values: r.Values, Weights: r.Weights,
		Grid: int(r.Grid), GridRule: GridRule(r.GridRule), Seed: r.Seed,
	})
	_, refused := errors.AsType[*Refusal](err)
	switch {
	case refused:
		return nil, status.Error(codes.InvalidArgument, err.Error())
	case err != nil && ctx.Err() != nil:
		return nil, status.FromContextError(ctx.Err()).Err()
	case err != nil:
		return nil, status.Error(codes.Aborted, err.Error())
	}
	m := &proto.FitResponse{
		Values: fit.Values, Weights: fit.Weights, FreeParameters: int64(fit.FreeParameters),
		MeanLogLikelihood: fit.MeanLogLikelihood, TailIndex: fit.TailIndex, Warnings: fit.Warnings,
	}
	for _, p := range fit.Parameters {
		m.Parameters = append(m.Parameters, &proto.Parameter{Name: p.Name, Value: p.Value})
	}
	return m, nil
}
