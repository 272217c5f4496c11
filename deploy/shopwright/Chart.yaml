apiVersion: v2
name: shopwright
description: A scheduling service for job, flow and open shops
type: application
version: 0.1.0
appVersion: "0.1.0"
# The API's pods use the `sleep` action before they stop.
kubeVersion: ">=1.30.0-0"
