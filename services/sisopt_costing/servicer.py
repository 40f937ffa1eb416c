"""The costing service's gRPC face."""

import asyncio

from sisopt.v1 import costing_pb2, costing_pb2_grpc
from sisopt_costing.pricing import PriceList
from sisopt_costing.requests import check_designs_request, check_parts_request


class CostingServicer(costing_pb2_grpc.CostingServiceServicer):
    """Prices in a thread, so that a full batch does not hold up health checks."""

    async def PriceDesigns(
        self, request: costing_pb2.PriceDesignsRequest, context: object
    ) -> costing_pb2.PriceDesignsResponse:
        return await asyncio.to_thread(_price_designs, request)

    async def PriceParts(
        self, request: costing_pb2.PricePartsRequest, context: object
    ) -> costing_pb2.PricePartsResponse:
        return await asyncio.to_thread(_price_parts, request)


def _price_designs(request: costing_pb2.PriceDesignsRequest) -> costing_pb2.PriceDesignsResponse:
    check_designs_request(request)
    prices = PriceList(request.basis)
    equipment = [prices.equipment(each) for each in request.equipment]
    return costing_pb2.PriceDesignsResponse(
        designs=[prices.design(design, equipment) for design in request.designs]
    )


def _price_parts(request: costing_pb2.PricePartsRequest) -> costing_pb2.PricePartsResponse:
    check_parts_request(request)
    prices = PriceList(request.basis)
    return costing_pb2.PricePartsResponse(
        equipment=[prices.equipment(each) for each in request.equipment],
        overhaul_costs=[prices.overhauls(hours) for hours in request.overhaul_intervals_hours],
        startup_cost=prices.startup_cost,
        cost_per_downtime_hour=prices.cost_per_downtime_hour,
        cost_per_pfd=prices.cost_per_pfd,
    )
