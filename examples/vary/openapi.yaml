openapi: 3.1.0
info: { title: Orders, version: "1" }
security: [{ token: [] }]
paths:
  /orders:
    get:
      operationId: listOrders
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100 } }
        - { name: sort, in: query, schema: { enum: [oldest, newest] } }
      responses:
        200:
          description: The orders.
          content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Order" } } } }
        4XX: { $ref: "#/components/responses/Refusal" }
    post:
      operationId: createOrder
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [items]
              properties:
                items: { type: array, items: { type: string } }
                note: { type: string }
      responses:
        201:
          description: The new order.
          content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } }
        4XX: { $ref: "#/components/responses/Refusal" }
  /orders/{orderId}:
    delete:
      operationId: deleteOrder
      parameters: [{ name: orderId, in: path, required: true, schema: { type: integer } }]
      responses:
        204: { description: The order is gone. }
        4XX: { $ref: "#/components/responses/Refusal" }
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
  schemas:
    Order:
      type: object
      required: [id, items]
      properties:
        id: { type: integer }
        items: { type: array, items: { type: string } }
  responses:
    Refusal:
      description: The request was refused.
      content:
        {
          application/json:
            { schema: { type: object, required: [message], properties: { message: { type: string } } } },
        }
