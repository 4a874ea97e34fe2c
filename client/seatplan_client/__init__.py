"""A client of a Seatplan service. Only the names below are public.

client = Client("http://localhost:8000")
instance = client.upload(schools="schools.csv", applications=frame)
rows = client.submit(instance, budget=100).wait().plan()
"""

from seatplan_client._client import Client
from seatplan_client._errors import OpenQuestions, SeatplanError
from seatplan_client._job import Job

__all__ = ["Client", "Job", "OpenQuestions", "SeatplanError"]
