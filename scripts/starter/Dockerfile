# Not the slim image, since npm needs git for a package that comes from a git URL.
FROM node:24-bookworm AS build
WORKDIR /app
COPY package*.json ./
COPY scripts scripts
RUN npm install --include=dev --no-audit --no-fund
COPY . .
RUN npm run build:production && rm -rf scripts src test

FROM node:24-bookworm-slim
ENV NODE_ENV=production PATH=/app/node_modules/.bin:$PATH
WORKDIR /app
COPY --from=build /app ./
USER node
EXPOSE 8080
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT ?? 8080}/health/ready`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["keelson"]
CMD ["serve"]
