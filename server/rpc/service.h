#pragma once

#include <string_view>

#include "pipewave/v1/service.grpc.pb.h"
#include "server/rpc/calls.h"
#include "server/rpc/pool.h"
#include "server/rpc/stream.h"
#include "server/rpc/visit.h"

namespace pipewave::server {

// Says for each RPC who may call it and which threads serve it. Slow kinds of call have threads of
// their own, so that they cannot hold up the quick ones.
class Service final : public v1::Pipewave::CallbackService {
 public:
  explicit Service(Backend& backend) : backend_(backend) {}

#define PW_UNARY(Method, Request, Response, role, pool)                                           \
  grpc::ServerUnaryReactor* Method(grpc::CallbackServerContext* context,                          \
                                   const v1::Request* request, v1::Response* response) override { \
    return Serve(*context, #Method, Role::role, pool, *request,                                   \
                 [=](const Call& call) { return calls::Method(call, *request, *response); });     \
  }

  PW_UNARY(Submit, SubmitRequest, Job, kUser, submissions_)
  PW_UNARY(EstimateCost, EstimateRequest, EstimateResponse, kReadOnly, slow_)
  PW_UNARY(GetJob, JobRequest, Job, kReadOnly, quick_)
  PW_UNARY(ListJobs, ListJobsRequest, ListJobsResponse, kReadOnly, quick_)
  PW_UNARY(CancelJob, JobRequest, Job, kUser, changes_)
  PW_UNARY(Lookup, LookupRequest, LookupResponse, kReadOnly, quick_)
  PW_UNARY(GetCoefficients, CoefficientsRequest, CoefficientsResponse, kReadOnly, slow_)
  PW_UNARY(GetDispersion, DispersionRequest, DispersionResponse, kReadOnly, slow_)
  PW_UNARY(GetPipe, PipeRequest, PipeResponse, kReadOnly, slow_)
  PW_UNARY(RefineSpec, RefineRequest, RefineResponse, kReadOnly, slow_)
  PW_UNARY(CompareResults, CompareRequest, CompareResponse, kReadOnly, slow_)
  PW_UNARY(FindWaves, WavesRequest, WavesResponse, kReadOnly, slow_)
  PW_UNARY(ListResults, ListResultsRequest, ListResultsResponse, kReadOnly, slow_)
  PW_UNARY(GetResult, ResultRequest, Result, kReadOnly, quick_)
  PW_UNARY(PinResult, PinResultRequest, Result, kUser, changes_)
  PW_UNARY(RemoveResult, ResultRequest, RemoveResultResponse, kUser, changes_)
  PW_UNARY(GetCacheStats, CacheStatsRequest, CacheStats, kReadOnly, quick_)
  PW_UNARY(GetServerInfo, ServerInfoRequest, ServerInfo, kReadOnly, quick_)
  PW_UNARY(StopServer, StopServerRequest, StopServerResponse, kAdmin, quick_)

#undef PW_UNARY

  grpc::ServerWriteReactor<v1::Job>* WatchJob(grpc::CallbackServerContext* context,
                                              const v1::JobRequest* request) override {
    return new Stream<v1::JobRequest, v1::Job>(backend_, quick_, {backend_, *context, "WatchJob"},
                                               *request);
  }

  grpc::ServerWriteReactor<v1::FrameChunk>* StreamFrames(
      grpc::CallbackServerContext* context, const v1::StreamFramesRequest* request) override {
    return new Stream<v1::StreamFramesRequest, v1::FrameChunk>(
        backend_, frames_, {backend_, *context, "StreamFrames"}, *request);
  }

 private:
  static constexpr size_t kMostWaitingCalls = 10'000;

  grpc::ServerUnaryReactor* Serve(grpc::CallbackServerContext& context, std::string_view method,
                                  Role needed, Pool& pool, const google::protobuf::Message& request,
                                  std::function<Status(const Call&)> handler) {
    grpc::ServerUnaryReactor* reactor = context.DefaultReactor();
    const Visit visit(backend_, context, method);
    Call call{backend_, {}, [&context] { return context.IsCancelled(); }};
    grpc::Status admitted = visit.Authorize(needed, call.caller);
    if (admitted.ok() && pool.backlog() >= kMostWaitingCalls) {
      admitted = {grpc::RESOURCE_EXHAUSTED, "the server has too many calls waiting"};
    }
    if (!admitted.ok()) {
      reactor->Finish(visit.End(admitted));
      return reactor;
    }
    pool.Post([reactor, visit, call = std::move(call), &request, handler = std::move(handler)] {
      const auto answer = [&] {
        PW_RETURN_IF_ERROR(CheckKnown(request));
        return handler(call);
      };
      reactor->Finish(
          visit.End(call.is_abandoned() ? grpc::Status::CANCELLED : ToGrpc(Guarded(answer))));
    });
    return reactor;
  }

  Backend& backend_;
  Pool quick_{8};
  Pool submissions_{32};
  Pool changes_{4};
  Pool slow_{4};
  Pool frames_{8};
};

}  // namespace pipewave::server
