apiVersion: v2
name: credentials
description: Secrets for charts that take only the name of one
version: 0.1.0
