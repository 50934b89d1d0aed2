package sdk

import (
	"context"
	"errors"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/headroom/headroom/sdk/proto"
)

// SolverClient is the Solver at the other end of conn. It is for hosts, and is a [ConfigurableSolver].
func SolverClient(conn grpc.ClientConnInterface) Solver {
	return solverClient{rpc: proto.NewSolverClient(conn)}
}

type solverClient struct {
	rpc     proto.SolverClient
	options SolverOptions
}

func (c solverClient) With(options SolverOptions) ConfigurableSolver {
	return solverClient{c.rpc, c.options.with(options)}
}

func (c solverClient) OptionKeys(ctx context.Context) ([]string, error) {
	m, err := c.rpc.Info(ctx, &proto.InfoRequest{Options: c.options})
	return m.GetOptions(), err
}

func (c solverClient) Info(ctx context.Context) (SolverInfo, error) {
	m, err := c.rpc.Info(ctx, &proto.InfoRequest{Options: c.options})
	if err != nil {
		return SolverInfo{}, err
	}
	return SolverInfo{
		Name:         m.Name,
		Version:      m.Version,
		Quadratic:    m.Quadratic,
		MaxVariables: int(m.MaxVariables),
		MaxRows:      int(m.MaxRows),
	}, nil
}

func (c solverClient) Solve(ctx context.Context, programs []Program) ([]Solution, error) {
	request := &proto.SolveRequest{Programs: make([]*proto.Program, len(programs)), Options: c.options}
	for i := range programs {
		request.Programs[i] = encodeProgram(&programs[i])
	}
	response, err := c.rpc.Solve(ctx, request)
	if err != nil {
		return nil, err
	}
	solutions := make([]Solution, len(response.Solutions))
	for i, m := range response.Solutions {
		solutions[i] = Solution{
			Status:     Status(m.Status),
			X:          m.X,
			RowDuals:   m.RowDuals,
			Iterations: int(m.Iterations),
			Seconds:    m.Seconds,
			Message:    m.Message,
		}
	}
	return solutions, nil
}

type solverServer struct {
	proto.UnimplementedSolverServer
	solver ConfigurableSolver
}

func (s solverServer) Info(ctx context.Context, request *proto.InfoRequest) (*proto.SolverInfo, error) {
	solver := s.solver.With(request.Options)
	info, err := solver.Info(ctx)
	if err != nil {
		return nil, refusalStatus(err)
	}
	keys, err := solver.OptionKeys(ctx)
	if err != nil {
		return nil, refusalStatus(err)
	}
	return &proto.SolverInfo{
		Name:         info.Name,
		Version:      info.Version,
		Quadratic:    info.Quadratic,
		MaxVariables: int64(info.MaxVariables),
		MaxRows:      int64(info.MaxRows),
		Options:      keys,
	}, nil
}

// refusalStatus gives a [Refusal] its code on the wire.
func refusalStatus(err error) error {
	if _, refused := errors.AsType[*Refusal](err); refused {
		return status.Error(codes.InvalidArgument, err.Error())
	}
	return err
}

func (s solverServer) Solve(ctx context.Context, request *proto.SolveRequest) (*proto.SolveResponse, error) {
	programs := make([]Program, len(request.Programs))
	for i, m := range request.Programs {
		if err := decodeProgram(m, &programs[i]); err != nil {
			return nil, status.Errorf(codes.InvalidArgument, "program %d: %v", i, err)
		}
	}
	solutions, err := s.solver.With(request.Options).Solve(ctx, programs)
	if err != nil {
		return nil, refusalStatus(err)
	}
	response := &proto.SolveResponse{Solutions: make([]*proto.Solution, len(solutions))}
	for i, a := range solutions {
		response.Solutions[i] = &proto.Solution{
			Status:     proto.Status(a.Status),
			X:          a.X,
			RowDuals:   a.RowDuals,
			Iterations: int64(a.Iterations),
			Seconds:    a.Seconds,
			Message:    a.Message,
		}
	}
	return response, nil
}

func encodeProgram(p *Program) *proto.Program {
	var entries int
	for i := range p.Rows {
		entries += len(p.Rows[i].Index)
	}
	m := &proto.Program{
		Cost:     p.Cost,
		Offset:   p.Offset,
		Lower:    p.Lower,
		Upper:    p.Upper,
		RowLower: make([]float64, len(p.Rows)),
		RowUpper: make([]float64, len(p.Rows)),
		RowStart: make([]int32, len(p.Rows)+1),
		RowIndex: make([]int32, 0, entries),
		RowValue: make([]float64, 0, entries),
	}
	for i, row := range p.Rows {
		for _, j := range row.Index {
			m.RowIndex = append(m.RowIndex, int32(j))
		}
		m.RowValue = append(m.RowValue, row.Value...)
		m.RowLower[i] = row.Lower
		m.RowUpper[i] = row.Upper
		m.RowStart[i+1] = int32(len(m.RowIndex))
	}
	for _, e := range p.Hessian {
		m.HessianRow = append(m.HessianRow, int32(e.Row))
		m.HessianColumn = append(m.HessianColumn, int32(e.Column))
		m.HessianValue = append(m.HessianValue, e.Value)
	}
	return m
}

func decodeProgram(m *proto.Program, p *Program) error {
	rows := len(m.RowLower)
	if len(m.RowUpper) != rows || len(m.RowStart) != rows+1 || len(m.RowIndex) != len(m.RowValue) ||
		len(m.HessianRow) != len(m.HessianValue) || len(m.HessianColumn) != len(m.HessianValue) {
		return errors.New("its arrays disagree in length")
	}
	*p = Program{Cost: m.Cost, Offset: m.Offset, Lower: m.Lower, Upper: m.Upper, Rows: make([]Row, rows)}
	index := make([]int, len(m.RowIndex))
	for k, j := range m.RowIndex {
		index[k] = int(j)
	}
	for i := range p.Rows {
		from, to := int(m.RowStart[i]), int(m.RowStart[i+1])
		if from < 0 || to < from || to > len(index) {
			return errors.New("row_start does not ascend within the entries")
		}
		p.Rows[i] = Row{
			Index: index[from:to:to],
			Value: m.RowValue[from:to:to],
			Lower: m.RowLower[i],
			Upper: m.RowUpper[i],
		}
	}
	for k, v := range m.HessianValue {
		p.Hessian = append(p.Hessian, Entry{int(m.HessianRow[k]), int(m.HessianColumn[k]), v})
	}
	return nil
}
