"""The costing service's gRPC face."""

import asyncio

from sisopt.model.plant import Lifecycle
from sisopt.model.results import DesignQuantities
from sisopt.model.workforce import Workforce
from sisopt.v1 import costing_pb2, costing_pb2_grpc
from sisopt.wire.cases import read_plant
from sisopt.wire.codec import read, write
from sisopt.wire.functions import read_function
from sisopt.wire.parts import read_equipment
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
    prices = _price_list(request.basis)
    equipment = [prices.equipment(read_equipment(each)) for each in request.equipment]
    reply = costing_pb2.PriceDesignsResponse()
    for design in request.designs:
        costs = prices.design(read(DesignQuantities, design), equipment)
        reply.designs.add(lifecycle_cost=costs.total, costs=write(costing_pb2.Costs, costs))
    return reply


def _price_parts(request: costing_pb2.PricePartsRequest) -> costing_pb2.PricePartsResponse:
    check_parts_request(request)
    equipment = [read_equipment(each) for each in request.equipment]
    parts = _price_list(request.basis).parts(equipment, request.overhaul_intervals_hours)
    return write(costing_pb2.PricePartsResponse, parts)


def _price_list(basis: costing_pb2.CostBasis) -> PriceList:
    is_hourly = basis.workforce.HasField("hourly_cost")
    return PriceList(
        read(Lifecycle, basis.lifecycle),
        read_plant(basis.plant),
        [read_function(each) for each in basis.functions],
        Workforce() if is_hourly else read(Workforce, basis.workforce),
        basis.workforce.hourly_cost,
    )
